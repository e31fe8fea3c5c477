"""What each analysis measures, for a reader who has never met it."""

MEANINGS = {
    "irreversibility": (
        "A signal is irreversible if it looks different when played backwards, as a "
        "wave that rises fast and falls slowly does. We count the short up-and-down "
        "patterns of each channel in both directions, and measure how far the counts "
        "differ, in nats per second. A nat is a unit of information, equal to 1.44 "
        "bits. Chance alone makes the counts differ a little, so we show the debiased "
        "rate, which is zero on average for a reversible signal. The fast time scale "
        "compares samples that are 8 to 30 ms apart, and the slow one 30 to 70 ms."
    ),
    "joint_irreversibility": (
        "Channels can show the direction of time together even if none does alone: one "
        "may lead another, or a pattern may rotate over the head. The joint rate "
        "measures that, in nats per second (a nat is 1.44 bits of information). Its "
        "debiased form is zero on average where nothing leads."
    ),
    "insideout": (
        "For each pair of channels, INSIDEOUT asks whether the first tells more about "
        "the second's future than the second does about the first's. Nonreversibility "
        "is the mean square of that difference over all pairs."
    ),
    "transfer_entropy": (
        "Transfer entropy is how much one channel's past improves the prediction of "
        "another, in nats (a nat is 1.44 bits of information). One source that reaches "
        "two sensors can fake it, so we keep only the part whose direction turns round "
        "when the recording is played backwards."
    ),
    "mutual_information": (
        "Mutual information is how much one channel tells about another at the same "
        "moment, in nats (a nat is 1.44 bits). It is 0 for independent channels. "
        "Neighbouring sensors see the same sources, so they always share much."
    ),
    "permutation_entropy": (
        "Permutation entropy tells how evenly a channel uses all short up-and-down "
        "patterns. It is 1 for white noise, and nears 0 for a signal that only rises."
    ),
    "autocorrelation": (
        "The autocorrelation tells how much a channel resembles itself a moment later, "
        "from 1 (the same) through 0 to -1 (the opposite). A rhythm makes it ripple."
    ),
    "band_power": (
        "Band power is the part of a channel's variance that lies in a range of "
        "frequencies. It is a linear measure, against which to judge nonlinear ones."
    ),
    "embedding": (
        "Several analyses describe a channel's state by a few of its samples, a fixed "
        "delay apart. This estimates a delay at which they differ enough, and the "
        "dimension: how many of them it takes to tell states apart."
    ),
    "recurrence": (
        "A signal recurs when it comes back close to an earlier state. The recurrence "
        "rate is how often it does. Determinism is the share of returns after which it "
        "follows the same path again, and laminarity the share in which it lingers."
    ),
    "interdependence": (
        "If two channels are coupled, similar states of one go with similar states of "
        "the other, so one predicts the other. An error of 0 is perfect and 1 is "
        "chance. Where x drives y, it is y that predicts x."
    ),
    "signed_network": (
        "Two channels are linked positively if they keep phase lags with the same "
        "other channels, and negatively if with different ones. A triangle of links is "
        "balanced if one or all three are positive. The lower the energy, the more "
        "balanced the network."
    ),
    "erp_features": (
        "These describe the averaged evoked response within a window: the time and "
        "height of its peak, its areas, its slopes and how often it crosses zero."
    ),
    "complexity": (
        "Entropies and Lempel-Ziv complexity are higher the harder a signal is to "
        "predict. Fractal dimensions and Hjorth's parameters are higher the rougher it "
        "is, and the DFA exponent the longer it remembers its past. All of them depend "
        "on the sampling rate and the filters."
    ),
    "multiscale_entropy": (
        "Sample entropy is higher the harder a signal is to predict. Here it is taken "
        "again on ever coarser means of the signal. That of white noise falls with the "
        "scale, and that of a signal with structure on many scales does not."
    ),
    "lyapunov": (
        "In a chaotic system, two nearly equal states move apart at a steady "
        "exponential rate, the largest Lyapunov exponent. Noise has no such rate, so "
        "there is a number only where the curve of their distance has a straight part."
    ),
    "correlation_dimension": (
        "The correlation dimension tells how many directions a signal's states fill: 1 "
        "for a regular rhythm, and a fraction for many chaotic systems. Noise fills as "
        "many as it is given, and gets no number."
    ),
    "envelope_dfa": (
        "The amplitude of a rhythm waxes and wanes. The exponent tells for how long it "
        "remembers its past: 0.5 means not at all, and values towards 1 mean that slow "
        "and fast changes go together."
    ),
    "joint_lempel_ziv": (
        "This tells how hard the activity of all channels together is to compress. It "
        "is about 1 for white noise, and lower the more the activity repeats itself."
    ),
    "quality": (
        "These are signs of artefacts. Kurtosis rises with blinks and pops, the height "
        "of a line with interference, and the drift with a steady slope."
    ),
}
