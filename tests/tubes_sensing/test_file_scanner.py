import asyncio
import itertools

import numpy as np
import pytest

from labtree import Failure
from labtree.drivers.scanner_file import FileScanner
from labtree.perception.clouds import save_ply


def marked(number):
    return np.array([[number, 0, 500]], np.float32)


def using(scenario, **options):
    async def main():
        scanner = FileScanner(unit="mm", position=(0, 0, 1), orientation=(1, 0, 0, 0), **options)
        await scanner.open()
        try:
            return await scenario(scanner)
        finally:
            await scanner.close()

    return asyncio.run(main())


def test_each_file_is_given_once_in_order_and_in_the_base_frame(tmp_path):
    for number in (10, 9):
        save_ply(tmp_path / f"{number}.ply", marked(number))

    async def scenario(scanner):
        assert (await scanner.scan())[0] == pytest.approx([0.009, 0, 0.5])
        assert (await scanner.scan())[0] == pytest.approx([0.010, 0, 0.5])
        with pytest.raises(Failure, match="has no more scans"):
            await scanner.scan()

    using(scenario, path=tmp_path)


@pytest.mark.parametrize("one_file", [False, True])
def test_watching_passes_over_what_was_there_and_what_is_half_written(tmp_path, one_file):
    save_ply(tmp_path / "old.ply", marked(1))

    async def scenario(scanner):
        scanning = asyncio.create_task(scanner.scan())
        for number in itertools.count(2):
            file = tmp_path / ("old.ply" if one_file else f"{number}.ply")
            file.write_bytes(b"ply\nformat binary_little_endian 1.0\n")
            await asyncio.wait([scanning], timeout=0.3)
            save_ply(file, marked(number))
            if (await asyncio.wait([scanning], timeout=0.3 * number))[0]:
                return scanning.result()
        return None

    assert using(scenario, path=tmp_path / "old.ply" if one_file else tmp_path, watch=True)[0, 0] > 0.0015


def test_watching_gives_up(tmp_path):
    save_ply(tmp_path / "old.ply", marked(1))
    with pytest.raises(Failure, match="no new scan was saved"):
        using(FileScanner.scan, path=tmp_path, watch=True, timeout=0.05)


def test_a_missing_or_damaged_source_is_explained(tmp_path):
    with pytest.raises(Failure, match="no source is set"):
        using(FileScanner.scan)
    with pytest.raises(Failure, match="there is no PLY or PCD file"):
        using(FileScanner.scan, path=tmp_path)
    (tmp_path / "scan.pcd").write_text("VERSION 0.7\n")
    with pytest.raises(Failure, match=r"scan\.pcd:1: the file ends within its header") as caught:
        using(FileScanner.scan, path=tmp_path)
    assert caught.value.code == "SCANNER_FAILED"
