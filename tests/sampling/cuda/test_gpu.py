"""numba-cuda's own handling of contexts, over a stand-in for the driver's stack of them."""

import contextlib
from types import SimpleNamespace

import pytest

pytest.importorskip("numba_cuda")


@pytest.fixture
def stack(monkeypatch):
    """The numbers of the GPUs whose contexts were pushed. The last is current."""
    from numba.cuda.cudadrv import devices

    stack = []

    def gpu(number):
        device = SimpleNamespace(id=number, MULTIPROCESSOR_COUNT=1, MAX_BLOCKS_PER_MULTIPROCESSOR=1)
        context = SimpleNamespace(
            device=device,
            handle=number,
            push=lambda: stack.append(number),
            pop=stack.pop,
            prepare_for_use=lambda: None,
            memory_manager=SimpleNamespace(deallocations=[]),
            get_memory_info=lambda: SimpleNamespace(free=1000 + number),
        )
        device.get_primary_context = lambda: context
        return devices._DeviceContextManager(device)

    def active():
        number = stack[-1] if stack else None
        return contextlib.nullcontext(SimpleNamespace(devnum=number, context_handle=number))

    monkeypatch.setattr(type(devices.gpus), "lst", [gpu(0), gpu(1)])
    monkeypatch.setattr(devices, "driver", SimpleNamespace(get_active_context=active))
    return stack


def test_the_context_outlives_every_job_and_is_pushed_once(stack):
    from imnb._sampling.cuda.gpu import opened

    with opened(1) as gpu:
        assert gpu.free == 1001
    with pytest.raises(KeyboardInterrupt), opened(1):
        raise KeyboardInterrupt
    assert stack == [1]
