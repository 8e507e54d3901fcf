"""A made-up ECG whose beats are known exactly. Chapter 1 explains the model."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from qrslib.arguments import check_number, check_whole
from qrslib.arrays import Floats
from qrslib.recordings import beat_model, noise, rhythm
from qrslib.recordings.beat_model import CENTRE, HEIGHT, NORMAL, VENTRICULAR, P, T
from qrslib.recordings.recording import Recording


def simulate(
    duration_s: float = 10,
    fs: float = 360,
    *,
    seed: int = 0,
    rate_bpm: float = 70,
    variability: float = 0.04,
    ectopic: float = 0,
    fibrillation: bool = False,
    pauses_s: Sequence[tuple[float, float]] = (),
    qrs_s: float = beat_model.ADULT_QRS_S,
    t_wave_mv: float = 0.3,
    polarity: int = 1,
    amplitude_drift: float = 0.1,
    snr_db: Mapping[str, float] | None = None,
    mains_hz: float = 50,
) -> Recording:
    """Simulate one lead of an ECG, in millivolts, with its true beats. See chapter 1.

    Parameters
    ----------
    duration_s : float
        Length in seconds.
    fs : float
        Sampling rate in hertz, 50 or more.
    seed : int
        One seed gives the same heartbeats at any sampling rate and with any noise.
    rate_bpm : float
        Mean heart rate, from 10 to 1,000. The PR and QT intervals shorten as it rises.
    variability : float
        Standard deviation of the RR intervals as a share of their mean, up to 0.3.
    ectopic : float
        Share of the beats that are premature and ventricular. At the most, 0.5, every other is.
    fibrillation : bool
        Atrial fibrillation: a ripple replaces the P waves, and the RR intervals are independent
        and vary by 22% whatever `variability` is.
    pauses_s : sequence of (start, end)
        Stretches, in seconds, from which the beats are left out.
    qrs_s : float
        Length of a normal QRS complex: about 0.09 in an adult, 0.05 in an infant and 0.012 in a
        mouse. It may not exceed half the mean RR interval.
    t_wave_mv : float
        Height of a normal beat's T wave, which may be negative. The R wave is 1.1 mV.
    polarity : {1, -1}
        With -1 the heartbeats are upside down.
    amplitude_drift : float
        The size of the beats swings slowly within ``1 ± amplitude_drift``. At most 0.95.
    snr_db : dict, optional
        The signal-to-noise ratio of each kind of noise to add: ``"wander"`` (0.05-0.5 Hz),
        ``"jumps"`` (a step in the baseline about every 5 s), ``"mains"``, ``"muscle"`` (bursts,
        10-100 Hz), ``"motion"`` (bursts, 1-8 Hz) and ``"white"``. The ratio is the variance of
        the clean ECG over the mean square of that noise, both taken over the whole recording.
    mains_hz : float
        Frequency of the mains. Above ``fs / 2`` it aliases, as it would in an unfiltered recorder.

    Returns
    -------
    Recording
        ``beats`` holds the sample nearest the centre of each R wave, and ``symbols`` ``"N"`` or
        ``"V"`` for each. No QRS complex is cut by either end of the recording.

    Examples
    --------
    >>> import qrslib
    >>> record = qrslib.simulate(4, 250, rate_bpm=60, variability=0, snr_db={"muscle": 12})
    >>> record.beats
    array([125, 375, 625, 875])
    >>> mouse = qrslib.simulate(2, 2000, rate_bpm=600, qrs_s=0.012)
    """
    fs = check_number("fs", fs, 50, 1e6)
    duration_s = check_number("duration_s", duration_s, 2 / fs, 1e7)
    rate_bpm = check_number("rate_bpm", rate_bpm, 10, 1000)
    variability = check_number("variability", _zero_if_off(variability), 0, 0.3)
    ectopic = check_number("ectopic", _zero_if_off(ectopic), 0, 0.5)
    qrs_s = check_number(f"qrs_s (at {rate_bpm:g} bpm)", qrs_s, 0.002, 30 / rate_bpm)
    t_wave_mv = check_number("t_wave_mv", _zero_if_off(t_wave_mv), -10, 10)
    amplitude_drift = check_number("amplitude_drift", _zero_if_off(amplitude_drift), 0, 0.95)
    mains_hz = check_number("mains_hz", mains_hz, 1, 1000)
    if polarity not in (1, -1):
        raise ValueError(f"polarity must be 1 or -1, not {polarity!r}")
    seed = check_whole("seed", seed, 0)
    pauses = _checked_pauses(pauses_s)
    ratios_db = _checked_ratios(snr_db)

    # Each ingredient has its own random numbers, so that changing one leaves the others alone.
    rr_rng, ectopic_rng, early_rng, gain_rng, ripple_rng, *noise_rngs = np.random.default_rng(
        seed
    ).spawn(5 + len(noise.KINDS))

    mean_rr_s = 60 / rate_bpm
    count = int(2 * duration_s / mean_rr_s) + 2  # Enough even if every interval is the shortest.
    if fibrillation:
        rr_s = mean_rr_s * rhythm.fibrillation_intervals(count, rr_rng)
    else:
        rr_s = mean_rr_s * rhythm.sinus_intervals(count, variability, rr_rng)
    ventricular = rhythm.choose_ectopic(count, ectopic, ectopic_rng)
    times_s = rhythm.beat_times(rr_s, ventricular, early_rng)
    gain = polarity * rhythm.gains(times_s, amplitude_drift, gain_rng)

    keep = times_s <= duration_s - max(1.2 * qrs_s, 0.04)
    for start_s, end_s in pauses:
        keep &= (times_s < start_s) | (times_s > end_s)
    times_s, rr_s, ventricular, gain = times_s[keep], rr_s[keep], ventricular[keep], gain[keep]

    normal = NORMAL.copy()
    normal[T, HEIGHT] = t_wave_mv
    normal[P, HEIGHT] *= not fibrillation
    felt_rr_s = 0.75 * mean_rr_s + 0.25 * rr_s  # The QT interval is slow to follow the rate.
    waves = beat_model.stretched(normal, rr_s=felt_rr_s, qrs_s=qrs_s)
    waves[ventricular] = beat_model.stretched(VENTRICULAR, rr_s=felt_rr_s[ventricular], qrs_s=qrs_s)
    waves[..., CENTRE] += times_s[:, np.newaxis]
    waves[..., HEIGHT] *= gain[:, np.newaxis]

    ecg = _add_up(waves.reshape(-1, 3), round(duration_s * fs), float(fs))
    if fibrillation:
        ecg += polarity * rhythm.fibrillation_waves(np.arange(len(ecg)) / fs, ripple_rng)

    clean_mv = ecg.std()
    if ratios_db and not len(times_s):
        raise ValueError("snr_db has no meaning without a beat: lengthen duration_s or end a pause")
    for kind, rng in zip(noise.KINDS, noise_rngs, strict=True):
        if kind in ratios_db:
            noise_mv = clean_mv * 10 ** (-ratios_db[kind] / 20)
            ecg += noise_mv * noise.unit_noise(kind, len(ecg), fs, mains_hz, rng)

    return Recording(
        signal=ecg[:, np.newaxis],
        fs=float(fs),
        leads=("ECG",),
        units=("mV",),
        name="simulated",
        beats=np.rint(times_s * fs).astype(np.int64),
        symbols=np.where(ventricular, "V", "N"),
    )


def _add_up(waves: Floats, size: int, fs: float) -> Floats:
    """Sample a sum of Gaussians, following each for six widths on either side of its centre."""
    ecg = np.zeros(size)
    for centre, width, height in waves.tolist():
        first, end = math.ceil((centre - 6 * width) * fs), math.ceil((centre + 6 * width) * fs)
        n = np.arange(max(first, 0), min(end, size))
        ecg[n] += height * np.exp(-0.5 * ((n / fs - centre) / width) ** 2)
    return ecg


def _zero_if_off(amount: float) -> float:
    return 0.0 if amount is False else amount


def _checked_pauses(pauses_s: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    advice = f"pauses_s must list (start, end) in seconds, such as [(4, 7)], not {pauses_s!r}"
    try:
        pauses = [(float(start), float(end)) for start, end in pauses_s]
    except (TypeError, ValueError):
        raise ValueError(advice) from None
    if not all(start < end for start, end in pauses):
        raise ValueError(advice)
    return pauses


def _checked_ratios(snr_db: Mapping[str, float] | None) -> Mapping[str, float]:
    if snr_db is None:
        return {}
    if not isinstance(snr_db, Mapping):
        raise TypeError(f"snr_db must name the noise, as in {{'muscle': 6}}, not {snr_db!r}")
    for kind, ratio_db in snr_db.items():
        if kind not in noise.KINDS:
            raise ValueError(f"snr_db names {kind!r}; the kinds are {', '.join(noise.KINDS)}")
        check_number(f"snr_db[{kind!r}]", ratio_db, -200, np.inf)
    return snr_db
