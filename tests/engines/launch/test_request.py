import pytest

import imnb


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"thread": 2}, "no option 'thread'. Did you mean 'threads'.*give it to `maximize`"),
        ({"waltime": 2}, "Did you mean 'walltime'"),
        ({"n": 0}, "n must be a whole number"),
        ({"launcher": "slrum"}, "Did you mean 'slurm'"),
        ({"queue": "debug"}, "queue cannot be used with local engines"),
        ({"timeout": -1}, "timeout must be"),
        ({"launcher": "slurm", "walltime": "1:30"}, "HH:MM:SS"),
        ({"launcher": "slurm", "memory": 8}, "100,000,000 to .* in bytes.* not 8"),
        ({"launcher": "slurm", "nodes": 3}, "multiple of nodes"),
        ({"launcher": "slurm", "queue": "a\nb"}, "without spaces"),
        ({"launcher": "slurm", "template": "job.sh"}, "{engines}"),
        ({"launcher": "slurm", "address": "login1"}, "IPv4"),
        ({"launcher": "slurm", "address": "127.0.0.1", "options": [4]}, "list of words"),
        ({"launcher": "lsf", "qos": "high"}, "qos cannot be used with LSF"),
        ({"launcher": "mpiexec", "walltime": 5}, "without a scheduler"),
    ],
)
def test_bad_requests_are_refused_by_name(keywords, message):
    with pytest.raises(ValueError, match=message):
        imnb.Engines(**{"n": 4, **keywords})
