namespace EdgeEcg.Analysis.Measuring;

/// <summary>Where a wave starts and ends, as indices into <see cref="AverageBeat.Frames"/>.</summary>
internal readonly record struct Wave(int Onset, int End)
{
    public int Frames => End - Onset;

    public double DurationMs => Frames * SampleClock.MsPerFrame;
}

/// <summary>The waves of the average beat. P or T is null when it is absent or too flat to bound.</summary>
internal sealed record WaveEdges(Wave? P, Wave Qrs, Wave? T);
