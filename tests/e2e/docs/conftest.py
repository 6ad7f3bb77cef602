import pytest

from tests.support.guides import Page, Reader
from tests.support.sandbox import PROJECT


@pytest.fixture
def reader(request, box):
    """See `follows` in tests/support/guides.py."""
    page, headings = request.param
    reader = Reader(Page(PROJECT / page), box, headings)
    yield reader
    assert reader.unread == [], "no test runs these"
