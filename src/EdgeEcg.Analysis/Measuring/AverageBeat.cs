using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>The robust average of a window's prevailing, conducted beats, after Bortolan (2020).</summary>
internal sealed record AverageBeat
{
    /// <summary>From before P to after T, with the PR segment at 0. A channel that is not usable holds 0.</summary>
    public required ReadOnlyMemory<Frame> Frames { get; init; }

    /// <summary>The frame, within the QRS, on which the beats were aligned.</summary>
    public required int Anchor { get; init; }

    public required int BeatsAveraged { get; init; }

    /// <summary>
    /// How each of the window's beats compares with it, in the order of <see cref="EcgWindow.Beats"/>.
    /// </summary>
    public required IReadOnlyList<BeatMatch> Beats { get; init; }

    /// <summary>The beats of another shape: ectopic, aberrant, or spoiled by noise.</summary>
    public IEnumerable<BeatMatch> OddBeats => Beats.Where(beat => beat.IsOdd);
}

/// <summary>One beat's QRS against that of the average beat.</summary>
/// <param name="Sample">The beat's own <see cref="Beats.Beat.Sample"/>.</param>
/// <param name="AnchorSample">The sample that lines up with <see cref="AverageBeat.Anchor"/>.</param>
/// <param name="Likeness">1 for the same shape and size. Null when the window's edge or a gap cuts the QRS.</param>
internal readonly record struct BeatMatch(long Sample, long AnchorSample, double? Likeness)
{
    /// <summary>Breathing and ordinary noise leave a beat well above this; an ectopic shape falls well below.</summary>
    public const double AlikeFrom = 0.8;

    public bool IsAlike => Likeness >= AlikeFrom;

    public bool IsOdd => Likeness < AlikeFrom;
}
