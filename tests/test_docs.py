import re

import pytest
from django.urls import resolve, reverse

from apps.core.files.kinds import FILE_KINDS
from apps.core.parameters import PARAMETERS
from apps.core.tables.listing import REPORTS
from tests.world import ROOT


def test_the_assumptions_page_has_each_parameter_with_its_default():
    listed = re.findall(r"^\| `(\w+)` \|.*\| (\S+) \| .+ \|$", (ROOT / "docs/assumptions.md").read_text(), re.M)
    assert dict(listed) == {key: parameter.default for key, parameter in PARAMETERS.items()}


def test_the_files_page_has_each_kind_of_file_and_report():
    reverse("home")  # which loads the reports
    assert set(re.findall(r"^\| `([\w-]+)` \|", (ROOT / "docs/files.md").read_text(), re.M)) == {*FILE_KINDS, *REPORTS}


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_each_page_in_the_table_of_rules_exists():
    pages = re.findall(r"\| `(/\S+)` \|", (ROOT / "docs/rules.md").read_text())
    assert len(pages) > 30 and all(resolve(page).func.roles for page in pages)
