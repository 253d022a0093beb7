import pytest
from hypothesis import given
from hypothesis import strategies as st

from crcflow.contract.schedule import visit_months
from crcflow.messages.errors import InputError


@pytest.mark.parametrize(
    ("text", "months"),
    [
        ("every 3 months for 2 years, then every 6", [*range(3, 25, 3), *range(30, 61, 6)]),
        ("every 6 months for 1 year, then every 12", [6, 12, 24, 36, 48, 60]),
        ("Every year until year 3.", [12, 24, 36]),
        ("every 6 months for 1 year, then yearly for 2 years", [6, 12, 24, 36]),
        ("every 6 months for 1 year, then yearly until 2 years", [6, 12, 24]),
        ("at 1 year, then every 3 years", [12, 48]),
        ("at 6, 12 and 72 months", [6, 12]),
        ("every 26 weeks for 1 year", [6, 12]),
        ("never", []),
    ],
)
def test_words_give_these_visits(text, months):
    assert visit_months(text, 60) == pytest.approx(months)


@given(st.integers(1, 12), st.integers(1, 8), st.integers(1, 24))
def test_two_phases_join(gap, visits, later):
    end = gap * visits
    text = f"every {gap} months for {end} months, then every {later}"
    assert visit_months(text, 120) == [*range(gap, end + 1, gap), *range(end + later, 121, later)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("often", "cannot read"),
        ("", "cannot read"),
        ("every 3", "needs a unit"),
        ("every 0 months", "a week or more"),
        ("every 3 months, then every 6", "never ends"),
        ("every 2 years for 1 year", "ends before its first visit"),
        ("at 12 and 6 months", "must rise"),
    ],
)
def test_a_bad_schedule_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        visit_months(text, 60)
