using EdgeEcg.Analysis;

namespace EdgeEcg.Monitor;

/// <summary>Counts a stream's windows by verdict, and keeps the worst.</summary>
internal sealed class WindowCounts
{
    private readonly RecordingVerdict _verdict = new();
    private readonly int[] _whole = new int[Enum.GetValues<Verdict>().Length];
    private Verdict _last;

    public MonitorSummary Summary => new()
    {
        Normal = _whole[(int)Verdict.Normal],
        Abnormal = _whole[(int)Verdict.Abnormal],
        Unreadable = _whole[(int)Verdict.Unreadable],
        Worst = _verdict.Worst,
    };

    public void Add(EcgWindow window, Assessment assessment)
    {
        _verdict.Add(window, assessment);
        var verdict = assessment.Verdict;

        // A remainder overlaps the window before it, and the counts must not say "all normal" when it was not.
        if (window.StartSample % EcgWindow.StandardFrames != 0)
        {
            _whole[(int)_last]--;
            verdict = verdict == Verdict.Normal || _last == Verdict.Abnormal ? _last : verdict;
        }

        _whole[(int)verdict]++;
        _last = verdict;
    }
}
