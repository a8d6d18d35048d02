import pytest

from tests.faults.rig import Rig


@pytest.fixture(scope="session")
def rig(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("faults"))
    undisturbed = rig.installation()
    undisturbed.run("eod")
    rig.expected = rig.reports(undisturbed)
    yield rig
    rig.close()
