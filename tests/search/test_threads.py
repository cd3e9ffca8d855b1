import sys
from functools import partial

import pytest

from netwright.search.threads import quick_switching


@pytest.mark.parametrize("seconds", [0.005, 0.000249, 0.007919])
def test_overlapping_solves_leave_the_switch_interval_as_it_was(seconds, request):
    request.addfinalizer(partial(sys.setswitchinterval, sys.getswitchinterval()))
    sys.setswitchinterval(seconds)
    usual = sys.getswitchinterval()
    with quick_switching:
        with quick_switching:
            pass
        assert sys.getswitchinterval() < usual
    assert sys.getswitchinterval() == usual
