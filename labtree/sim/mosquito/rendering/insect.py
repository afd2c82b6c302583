"""Paints a female Anopheles from above. Its neck is its origin, and it faces along its `x`."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator, default_rng

from labtree.sim.mosquito.geometry import Point
from labtree.sim.mosquito.rendering.canvas import BLACK, WHITE, Canvas, Colour
from labtree.sim.mosquito.rendering.scene import Insect

TIP_BEYOND_GRIP = 350
NECK_TO_GLAND = 400
SIDES = (1, -1)
# Where each pair of legs starts, and its usual angle from straight ahead.
LEGS = ((-400, 0.95), (-750, 1.7), (-1100, 2.35))


def paint_insect(table: Canvas, insect: Insect) -> None:
    rng = default_rng(insect.looks)
    canvas = table.at(insect.neck, insect.heading)
    colour = np.array([112, 82, 52]) * rng.uniform(0.55, 1.35) + rng.normal(0, 5, 3)
    girth = rng.uniform(0.85, 1.2)

    canvas.ellipse((-1900, rng.uniform(-200, 200)), (2300, 650), BLACK, 0.08)  # its shadow
    for side in SIDES:
        for start, angle in LEGS:
            if rng.random() < 0.9:  # handling breaks some off
                paint_leg(canvas, (start, side * 250), side * rng.normal(angle, 0.3), colour * 0.6, rng)
    _abdomen(canvas, colour, girth, rng)
    canvas.line([(-200, 0), (60 if insect.headless else 200, 0)], 220, colour * 1.35)
    _thorax(canvas, colour, girth)
    for side in SIDES:
        if rng.random() < 0.95:
            spread = rng.uniform(0.03, 0.35) if rng.random() < 0.55 else rng.uniform(0.35, 1.4)
            paint_wing(canvas.at((-850, side * 260), side * (math.pi - spread), rng.uniform(0.9, 1.1)), rng)

    if insect.headless:
        canvas.ellipse((10, 0), (90, 140), np.array([205.0, 170, 135]), 0.8)
    else:
        paint_head(canvas, insect.reach, colour, rng)
    if insect.neck_hidden and not insect.headless:
        _tangle(canvas, colour, rng)
    if insect.gland_out:
        _gland(canvas, rng)


def paint_leg(canvas: Canvas, hip: Point, angle: float, colour: Colour, rng: Generator) -> None:
    joint = np.array(hip, np.float64)
    for length, width, bend in ((1250, 85, 0.7), (1300, 65, 0.5), (900, 45, 0.35), (700, 40, 0.0)):
        end = joint + length * rng.uniform(0.6, 1.1) * np.array([math.cos(angle), math.sin(angle)])
        canvas.line([joint, end], width, colour)
        joint, angle = end, angle + rng.normal(0, bend)


def paint_wing(canvas: Canvas, rng: Generator) -> None:
    """From its hinge at the origin, along `x`."""
    tint, vein = np.array([175.0, 165, 145]) * rng.uniform(0.8, 1.15), np.array([70.0, 58, 45])
    canvas.ellipse((1600, 0), (1600, 380), tint, rng.uniform(0.35, 0.6))
    for across in (-330, -120, 120, 330):
        canvas.line([(100, 0), (1400, across), (2300, across * 0.95), (3100, across * 0.3)], 25, vein, 0.4)
    for along in rng.uniform(900, 2700, 3):  # the dark patches of scales that mark the genus
        canvas.ellipse((along, 270), (170, 55), vein, 0.6)


def paint_head(canvas: Canvas, reach: float, colour: Colour, rng: Generator) -> None:
    tip = reach + TIP_BEYOND_GRIP
    for side in SIDES:
        antenna = canvas.at((680, side * 90), side * rng.uniform(0.35, 1.0))
        length = rng.uniform(800, 1200)
        antenna.line([(0, 0), (length / 2, 0), (length, side * rng.uniform(0, 200))], 30, colour * 0.6, 0.8)
        for along in (0.25 * length, 0.5 * length):
            antenna.line([(along + 90, 110), (along, 0), (along + 90, -110)], 20, colour * 0.6, 0.35)
        palp_end = (700 + (tip - 700) * rng.uniform(0.45, 0.75), side * rng.uniform(60, 230))
        canvas.line([(700, side * 50), palp_end], 45, colour * 0.55)
    canvas.line([(650, 0), ((650 + reach) / 2, rng.normal(0, 25)), (reach, 0), (tip, 0)], 100, colour * 0.4)
    canvas.ellipse((tip - 40, 0), (90, 50), colour * 0.9)
    canvas.ellipse((440, 0), (310, 340), colour * 0.8)
    for side in SIDES:
        canvas.ellipse((500, side * 185), (220, 150), np.array([22.0, 30, 26]), angle=-side * 0.5)
        canvas.ellipse((530, side * 200), (40, 30), WHITE, 0.4)


def _thorax(canvas: Canvas, colour: Colour, girth: float) -> None:
    canvas.ellipse((-810, 0), (700, 480 * girth), colour * 0.7)
    canvas.ellipse((-760, 0), (590, 370 * girth), colour * 1.05)
    canvas.ellipse((-700, 0), (430, 200 * girth), colour * 1.35, 0.7)
    for across in (-170, 0, 170):
        canvas.line([(-300, across * 0.7), (-1200, across)], 30, colour * 0.55, 0.6)


def _abdomen(canvas: Canvas, colour: Colour, girth: float, rng: Generator) -> None:
    segment = canvas.at((-1500, 0), math.pi + rng.normal(0, 0.06))
    curl, length, fullness = rng.normal(0, 0.04), rng.uniform(320, 400), rng.uniform(0.85, 1.3)
    for width in (270, 340, 380, 390, 370, 330, 260, 160):
        radius = width * girth * fullness
        segment.ellipse((length / 2, 0), (length * 0.85, radius), colour * 0.62)
        segment.ellipse((length * 0.3, 0), (length * 0.36, radius * 0.85), colour * 1.2)
        segment = segment.at((length, 0), curl)


def _tangle(canvas: Canvas, colour: Colour, rng: Generator) -> None:
    """A wet wing and a leg that have folded over the neck."""
    side = rng.choice(SIDES)
    paint_wing(canvas.at((-700, side * 900), -side * rng.uniform(0.7, 1.1), 0.75), rng)
    canvas.ellipse(rng.normal(0, 50, 2), (430, 520), colour * 0.75, 0.92, rng.uniform(0, math.pi))
    canvas.line([(-500, -side * 600), tuple(rng.normal(0, 120, 2)), (300, side * 700)], 85, colour * 0.45)


def _gland(canvas: Canvas, rng: Generator) -> None:
    """A pair of glassy three-lobed glands in a bead of saline."""
    size = rng.uniform(0.8, 1.25)
    bead = canvas.at((NECK_TO_GLAND, 0), rng.normal(0, 0.25), size)
    bead.ellipse((0, 0), (420, 380), np.array([215.0, 220, 215]), 0.35)
    for side in SIDES:
        for fan in (0.15, 0.55, 0.95):
            lobe = bead.at((-300, 0), side * rng.normal(fan, 0.1))
            length = rng.uniform(220, 330)
            lobe.ellipse((length + 40, 0), (length + 20, 95), np.array([150.0, 135, 105]), 0.6)
            lobe.ellipse((length + 40, 0), (length - 20, 60), np.array([245.0, 238, 212]), 0.85)
