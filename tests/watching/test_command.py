import os
import signal
import socket
from pathlib import Path

from labtree.views.live import directory
from tests.watching.commands import until
from tests.watching.support import done, release, write_tree


def without_aiohttp():
    Path("hidden").mkdir()
    Path("hidden/aiohttp.py").write_text("raise ModuleNotFoundError(name='aiohttp')")
    return os.environ | {"PYTHONPATH": os.path.abspath("hidden")}


def test_it_waits_for_a_run_and_needs_no_extra(start):
    environment = without_aiohttp()
    watch = start("watch", env=environment)
    watch.says("Waiting for a run")
    run = start("run", write_tree('[{log: "\\e[2Jhello"}, {gate: go}, {slip: wet}]'), env=environment)
    watch.says("▸ gate")
    release("go")
    assert (run.exit_code(), watch.exit_code()) == (1, 0)
    watch.says(r"(?s)\\x1b\[2Jhello.*demo: failure after.*slip failed with SLIPPED: wet.*tree.yaml:7")
    assert "\x1b" not in watch.output


def test_several_runs_are_listed_and_a_killed_one_is_noticed_and_cleared_away(start, labtree_cli):
    first, second = start("run", write_tree()), start("run", "tree.yaml")
    until(lambda: len(directory.running()) == 2)
    listed = labtree_cli("watch")
    assert listed.returncode == 2
    assert all(str(run.process.pid) in listed.stdout for run in (first, second))
    assert "name one, as in: labtree watch" in listed.stderr

    watch = start("watch", second.process.pid)
    watch.says("▸ gate")
    second.process.kill()
    assert watch.exit_code() == 1
    watch.says("Contact with the run is lost")
    second.exit_code()
    assert [card.pid for card in directory.running()] == [first.process.pid]
    assert len(list(directory.private_folder().iterdir())) == 2
    start("watch", "./tree.yaml").says(f"process {first.process.pid}")


def test_ctrl_c_in_a_viewer_says_that_the_run_goes_on(hosted, start):
    run = hosted().start()
    watcher = start("watch", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    watcher.says("▸ .*gate")
    watcher.process.send_signal(signal.SIGINT)
    assert watcher.exit_code() == 130
    assert "The run goes on." in watcher.output
    release("go", "end")
    assert run.result().status == "success"


def test_a_page_that_cannot_be_served_stops_the_run_before_anything_moves(labtree_cli):
    write_tree("{work: a}")
    missing = labtree_cli("run", "tree.yaml", "--web", env=without_aiohttp())
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = labtree_cli("run", "tree.yaml", "--web-address", taken.getsockname()[1])
    assert (missing.returncode, busy.returncode, done()) == (2, 2, [])
    assert 'pip install ".[web]"' in missing.stderr
    assert "cannot serve the page on 127.0.0.1:" in busy.stderr


def test_a_run_that_cannot_be_watched_warns_and_goes_on(labtree_cli):
    directory.private_folder().chmod(0o755)
    result = labtree_cli("run", write_tree("{work: a}"))
    assert (result.returncode, done()) == (0, ["a"])
    assert "`labtree watch` will not find this run" in result.stderr


def test_bad_arguments_are_refused(capsys):
    from labtree.cli import main

    Path("notes.mcap").write_text("no journal")
    for words, message in [
        (["notes.mcap"], "add --web"),
        (["notes.mcap", "--web"], "notes.mcap: "),
        (["gone.mcap", "--web"], "gone.mcap: "),
        (["999999999"], "no run of yours"),
        (["--web-address", "70000"], "up to 65535"),
    ]:
        assert main(["watch", *words]) == 2
        assert message in capsys.readouterr().err
