using System.Collections.ObjectModel;
using EdgeEcg.Analysis;

namespace EdgeEcg.Monitor;

/// <summary>What a run of the monitor came to.</summary>
internal sealed record MonitorSummary
{
    private const string CutShortAdvice = "The ECG was cut short: record it again.";

    public double SignalSeconds { get; init; }

    /// <summary>Whole windows. A remainder counts with the last of them, as the worse of the two.</summary>
    public int Normal { get; init; }

    public int Abnormal { get; init; }

    public int Unreadable { get; init; }

    /// <summary>The most worrying window, as <c>analyze</c> gives it. Null when the signal never began.</summary>
    public Assessment? Worst { get; init; }

    /// <summary>Whether a fault or a stop came before the signal's own end.</summary>
    public bool CutShort { get; init; }

    /// <summary>The run as one ECG. It is normal only when all of it was read, and nothing was flagged.</summary>
    public Verdict Verdict => Flagged + NotKept > 0 ? Verdict.Abnormal
        : CutShort || Worst is null ? Verdict.Unreadable
        : Worst.Verdict;

    public bool Retake => CutShort || Worst is null or { Verdict: Verdict.Unreadable } or { Quality.Retake: true };

    /// <summary>What to do about the ECG's quality. An unreadable ECG always has some.</summary>
    public IReadOnlyList<string> Advice =>
    [
        .. CutShort ? new[] { CutShortAdvice } : [],
        .. Worst is { Verdict: Verdict.Unreadable }
            ? Worst.Reasons.Union(Worst.Quality.Advice)
            : Worst?.Quality.Advice ?? [],
    ];

    /// <summary>What was found and not sent, counted by kind.</summary>
    public IReadOnlyDictionary<string, int> HeldBack { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>Flagged records that reached the outbox.</summary>
    public int Flagged { get; init; }

    /// <summary>Flagged records that did not.</summary>
    public int NotKept { get; init; }

    /// <summary>Records that had reached the outbox, in this run or before, and that damage to it has cost.</summary>
    public int Damaged { get; init; }

    public int Sent { get; init; }

    /// <summary>Records still in the outbox, those of earlier runs too. Null when it cannot be read.</summary>
    public int? Waiting { get; init; }

    public long SamplesLost { get; init; }

    /// <summary>Why the signal ended early, if it did.</summary>
    public string? Fault { get; init; }
}
