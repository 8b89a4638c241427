from pipeline.simulation.demo import demo_files
from tests.support import ROOT


def test_the_shipped_demo_is_small_whole_and_labelled():
    folder = ROOT / "raw_data" / "demo"
    assert sum(path.stat().st_size for path in folder.rglob("*")) < 3e6
    assert {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")} == set(demo_files())
    assert all(b"SIMULATED" in path.read_bytes()[:80] for path in folder.rglob("*.txt"))


def test_the_demo_shows_every_rig_an_outlier_and_the_fastener_tests(demo):
    specimens = demo.specimens
    assert specimens.simulated.all()
    assert (set(specimens.gamma_deg), set(specimens.gauges.map(len))) == ({0, 30, 60, 90}, {2, 4, 6})
    assert specimens.outlier_f_max.sum() == 1
    assert set(demo.fastener_series.quantity) == {"f_tens_N", "m_y_a_Nmm", "m_y_b_Nmm", "m_y_c_Nmm"}
    assert (demo.files.status == "evaluated").all()
