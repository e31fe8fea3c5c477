import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from mne_nonlin import datasets
from mne_nonlin.datasets import _eegmat

FILES = {f"Subject0{s}_{c}.edf": bytes([s, c]) * 5000 for s in (1, 2) for c in (1, 2)}
FILES["subject-info.csv"] = b"Subject,Count quality\nSubject01,1\nSubject02,0\n"
SUMS = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
FILES["SHA256SUMS.txt"] = "".join(f"{s} {name}\n" for name, s in SUMS.items()).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(name := self.path[1:])
        content, fault = FILES[name], self.server.faults.get(name)
        if isinstance(fault, list) and fault:
            return self.send_error(fault.pop(0))
        fault = fault or None
        self.send_response(200)
        if fault != "cut silently":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(
            {None: content, "corrupt": content[::-1]}.get(fault, content[:50])
        )

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def empty_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE", "_MNE_FAKE_HOME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("MNE_DATA", "MNE_DATASETS_EEGMAT_PATH"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(_eegmat, "_KNOWN", {})
    monkeypatch.setattr(_eegmat, "_PAUSES", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults = [], {}
        url = f"http://127.0.0.1:{server.server_port}"
        server.fetch = lambda *args, **options: datasets.fetch_eegmat(
            *args, base_url=url, **options
        )
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_only_what_is_asked_for_and_only_once(server, tmp_path, capsys):
    table = server.fetch(2, verbose=True)
    assert "100%" in capsys.readouterr().err
    assert server.asked == [
        "SHA256SUMS.txt",
        "subject-info.csv",
        "Subject02_1.edf",
        "Subject02_2.edf",
    ]
    path = tmp_path / "mne_data/MNE-eegmat-data/Subject02_2.edf"
    assert table.iloc[1].tolist() == [str(path), "Subject02", "arithmetic", 0]
    path.write_bytes(b"damaged on disk")
    server.fetch(2)
    assert server.asked[4:] == [path.name] and path.read_bytes() == FILES[path.name]
    server.shutdown()
    server.server_close()
    assert server.fetch(2).equals(table)
    with pytest.raises(ConnectionError, match="offline"):
        server.fetch(1)


@pytest.mark.parametrize("name", ["Subject01_2.edf", "SHA256SUMS.txt"])
@pytest.mark.parametrize("fault", ["corrupt", "cut", "cut silently"])
def test_a_bad_download_is_not_kept(server, tmp_path, name, fault):
    server.faults[name] = fault
    with pytest.raises(OSError, match=f"{name}.*ry again"):
        server.fetch(1, path=tmp_path)
    kept = list((tmp_path / "MNE-eegmat-data").iterdir())
    assert all(path.read_bytes() == FILES[path.name] for path in kept)
    server.faults.clear()
    assert len(server.fetch(1, path=tmp_path)) == 2


def test_the_folder_follows_mnes_rules(server, tmp_path, monkeypatch):
    for name in ("MNE_DATA", "MNE_DATASETS_EEGMAT_PATH"):
        monkeypatch.setenv(name, str(tmp_path / name))
        with pytest.raises(FileNotFoundError, match="does not exist"):
            server.fetch(1)
        (tmp_path / name).mkdir()
        assert server.fetch(1)["file"][0].startswith(str(tmp_path / name))
    assert server.fetch(1, path=tmp_path / "own")["file"][0].startswith(
        str(tmp_path / "own")
    )
    with pytest.raises(ValueError, match="0 to 35"):
        server.fetch(36)


def test_real_files_match_the_published_sums(data_dir, tmp_path, server, monkeypatch):
    monkeypatch.undo()
    (folder := tmp_path / "MNE-eegmat-data").mkdir()
    for name in ("Subject00_1.edf", "subject-info.csv"):
        shutil.copy(data_dir / "eegmat" / name, folder)
    assert (
        server.fetch(0, "rest", path=tmp_path)["age"].item() == 21 and not server.asked
    )
    (raw,), _ = datasets.read_example_eeg()
    assert raw.info["description"].startswith("Real") and raw.info["nchan"] == 19


def test_examples_are_simulated_unless_all_are_at_hand(tmp_path, monkeypatch):
    (tmp_path / "eegmat").mkdir()
    (tmp_path / "eegmat/Subject00_1.edf").touch()
    monkeypatch.setenv("MNE_NONLIN_TEST_DATA", str(tmp_path))
    raws, metadata = datasets.read_example_eeg([0, 1])
    assert [raw.info["description"][:9] for raw in raws] == ["Simulated"] * 2
    assert metadata["subject"].tolist() == ["Subject00", "Subject01"]


def test_failures_are_told_apart_and_passing_ones_tried_again(server, tmp_path):
    name = "Subject01_1.edf"
    for statuses, error, match in [
        ([404], FileNotFoundError, "has no file"),
        ([403], ConnectionError, "refused"),
        ([500, 503, 500], ConnectionError, "server failed"),
    ]:
        server.faults[name] = statuses
        with pytest.raises(error, match=match) as raised:
            server.fetch(1)
        assert not statuses and "offline" not in str(raised.value)
    server.faults[name] = [503, 429]
    assert len(server.fetch(1)) == 2
    for address in (str(tmp_path), tmp_path.as_uri(), "http://"):
        with pytest.raises(ValueError, match="no web address"):
            datasets.fetch_eegmat(2, base_url=address)
