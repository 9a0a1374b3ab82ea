"""WAV files as arecord and sox write them, to files and to pipes. The samples expected are those fed to them."""

import shutil
import subprocess

import numpy as np
import pytest

import battery
from battery.errors import InputError

FRAMES = 1002
NOISE = np.random.default_rng(1).integers(-(2**31), 2**31, 3 * FRAMES)
# As arecord 1.2.8 and sox 14.4.2 write them to a pipe, for one channel.
ARECORD_S24_LE = "524946462400008057415645666d74201000000001000100401f0000007d0000040018006461746100000080"
SOX_24_BITS = "5249464624f0ff7f57415645666d74201000000001000100401f0000c05d00000300180064617461ffefff7f"
SOX_32_BITS_BIG_ENDIAN = (
    "524946587ffff04857415645666d742000000028fffe000100001f4000007d000004002000160020000000040001000000001000800000aa"
    "00389b7166616374000000041ffffc00646174617ffff000"
)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def three_bytes(samples):
    return samples.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3].tobytes()


@pytest.mark.parametrize(
    ("header", "data", "expected"),
    [
        (ARECORD_S24_LE, (NOISE >> 8).astype("<i4").tobytes(), NOISE >> 8),
        (ARECORD_S24_LE, (NOISE >> 8 & 0xFFFFFF).astype("<u4").tobytes(), NOISE >> 8),
        (ARECORD_S24_LE, (NOISE >> 16 << 8).astype("<i4").tobytes(), NOISE >> 16 << 8),
        (ARECORD_S24_LE, (NOISE >> 8 << 8).astype("<i4").tobytes(), NOISE >> 8),
        (SOX_24_BITS, three_bytes(NOISE >> 8), NOISE >> 8),
        (SOX_32_BITS_BIG_ENDIAN, NOISE.astype(">i4").tobytes(), NOISE),
    ],
    ids=["sign-extended", "zero-padded", "a 16-bit converter", "at the top", "odd length", "big-endian"],
)
def test_headers_of_recorders(read, header, data, expected):
    assert read(bytes.fromhex(header) + data).values == expected.tolist()


def test_quiet_noise_in_24_of_32_bits_is_worth_what_its_samples_are(tmp_path):
    samples = np.round(np.random.default_rng(2).normal(0, 4, 20_000)).astype("<i4")
    (tmp_path / "noise.wav").write_bytes(bytes.fromhex(ARECORD_S24_LE) + (samples & 0xFFFFFF).tobytes())
    worth = battery.assess_entropy(tmp_path / "noise.wav").entropy["estimates"]["samples"]["most-common-value"]
    assert worth == pytest.approx(np.log2(4 * np.sqrt(2 * np.pi)), abs=0.15)  # the peak of the normal density


def written_by(words, to_pipe, folder, **options):
    done = subprocess.run([*words, "-" if to_pipe else "out.wav"], cwd=folder, capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout if to_pipe else (folder / "out.wav").read_bytes()


def assert_holds(read, content, channels, expected):
    assert read(content).values == expected.tolist()
    assert read(content, column=channels).values == expected[channels - 1 :: channels].tolist()


@needs("arecord")
@pytest.mark.parametrize("to_pipe", [False, True])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("U8", (NOISE & 255).astype("u1").tobytes(), NOISE & 255),
        ("S16_LE", (NOISE >> 16).astype("<i2").tobytes(), NOISE >> 16),
        ("S24_LE", NOISE.astype("<i4").tobytes(), NOISE << 40 >> 40),  # ALSA leaves the top byte undefined
        ("S24_3LE", three_bytes(NOISE >> 8), NOISE >> 8),
        ("S32_LE", NOISE.astype("<i4").tobytes(), NOISE),
        ("FLOAT_LE", ((NOISE >> 16) / 2**15).astype("<f4").tobytes(), (NOISE >> 16) + 2**15),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_arecord(read, tmp_path, monkeypatch, name, data, expected, channels, to_pipe):
    (tmp_path / "in.raw").write_bytes(data)
    device = 'pcm.fed { type file; slave.pcm { type null }; file "/dev/null"; infile "in.raw"; format raw }'
    (tmp_path / "asound.conf").write_text(device)
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "asound.conf"))
    words = ["arecord", "-q", "-D", "fed", "-t", "wav", "-f", name, "-c", str(channels), "-s", str(FRAMES)]
    assert_holds(read, written_by(words, to_pipe, tmp_path), channels, expected[: FRAMES * channels])


def through_sox(samples, channels, output, to_pipe, folder):
    words = f"sox -D -t raw -r 8000 -e signed -b 32 -L -c {channels} - {output}".split()
    return written_by(words, to_pipe, folder, input=samples.astype("<i4").tobytes())


@needs("sox")
@pytest.mark.parametrize("to_pipe", [False, True])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("kind", ["-t wav", "-t wavpcm", "-B -t wav"])
@pytest.mark.parametrize(
    ("encoding", "width"),
    [("unsigned", 8), ("signed", 16), ("signed", 24), ("signed", 32), ("float", 32), ("float", 64)],
)
def test_sox(read, tmp_path, encoding, width, kind, channels, to_pipe):
    bits = 16 if encoding == "float" else width
    samples = NOISE >> 32 - bits
    content = through_sox(samples << 32 - bits, channels, f"-e {encoding} -b {width} {kind}", to_pipe, tmp_path)
    assert_holds(read, content, channels, samples + (encoding != "signed") * 2 ** (bits - 1))


@needs("sox")
@pytest.mark.parametrize("encoding", ["u-law", "a-law", "ima-adpcm", "ms-adpcm", "gsm-full-rate"])
def test_compressed_sound_is_named_and_its_codes_can_be_read(read, tmp_path, encoding):
    content = through_sox(NOISE, 1, f"-e {encoding} -t wav", True, tmp_path)
    with pytest.raises(InputError, match="compressed sound"):
        read(content)
    assert bytes(read(content, format="u8").values) == content[content.index(b"data") + 8 :]
