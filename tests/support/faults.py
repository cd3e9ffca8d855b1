import pytest

from netwright import InputError


def refusal(call, *arguments, **options):
    """The InputError that a call raises."""
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    return caught.value


def places(error):
    return [(fault.file, fault.row, fault.column) for fault in error.errors]
