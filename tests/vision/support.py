"""Labelled images on disk, and runs of the line on rendered frames."""

import json
from pathlib import Path

import cv2
import numpy as np

import labtree
from labtree.sim.mosquito.rendering.samples import sample
from tests.mosquito.support import FAULTLESS, observe, write_tree

LUCKY = {name: value for name, value in FAULTLESS.items() if name.startswith("world.")}
OWN_IMAGES = 7  # a stream of renders that neither training nor scoring uses


def run_rendered(tree, options=(), **arguments):
    return observe(labtree.load(tree, rig="mosquito-rendered", set={**LUCKY, **dict(options)}, **arguments))


def run_rendered_steps(folder, steps, options=(), **arguments):
    """Runs YAML `steps` once the line has started up, and so has calibrated."""
    return run_rendered(
        write_tree(folder, f"extends: mosquito\ntree: [start_up, {steps}]"), options, **arguments
    )


def write_coco(
    folder: Path, count, names=("mosquito", "proboscis", "neck"), look=lambda image: image, zoom=1
):
    """Stands in for a user's own bench: `look` alters each render, and `zoom` enlarges it."""
    images, annotations = [], []
    for number in range(count):
        example = sample(OWN_IMAGES, 0, number)
        image = cv2.resize(np.ascontiguousarray(look(example.image)), None, fx=zoom, fy=zoom)
        cv2.imwrite(str(folder / f"{number}.png"), image[..., ::-1])
        images.append(
            {"id": number, "file_name": f"{number}.png", "width": image.shape[1], "height": len(image)}
        )
        keypoints = []
        for name in names:
            points = example.points.get(name)
            keypoints += [*((np.add(points[0], 0.5) * zoom).tolist()), 2] if points else [0, 0, 0]
        annotations.append({"id": number, "image_id": number, "category_id": 1, "keypoints": keypoints})
    categories = [{"id": 1, "name": "mosquito", "keypoints": list(names)}]
    file = folder / "labels.json"
    file.write_text(
        json.dumps({"images": images, "annotations": annotations, "categories": categories}, indent=1)
    )
    return file
