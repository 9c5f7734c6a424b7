using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Formats.Charts;

/// <summary>A finding's activation map, to be drawn behind every trace.</summary>
/// <param name="StartS">Where the map's first point lies in the waveform.</param>
/// <param name="Map">As <see cref="RecordFinding.ActivationMap"/>.</param>
/// <param name="Name">The finding's, for the caption: a printed sheet must say what its shading is.</param>
internal sealed record Shading(double StartS, byte[] Map, string Name)
{
    /// <summary>How many depths of shade there are, beside none.</summary>
    internal const int Depths = 8;

    /// <summary>The stretches of one depth (from 1) between two times. A point shades the time nearest to it.</summary>
    internal IEnumerable<(double FromS, double ToS, int Depth)> Bands(double fromS, double toS)
    {
        for (var (first, end) = (0, 1); first < Map.Length; end++)
        {
            if (end == Map.Length || DepthAt(end) != DepthAt(first))
            {
                var (bandFromS, bandToS) = (Math.Max(fromS, EdgeS(first)), Math.Min(toS, EdgeS(end)));
                if (DepthAt(first) > 0 && bandFromS < bandToS)
                {
                    yield return (bandFromS, bandToS, DepthAt(first));
                }

                first = end;
            }
        }
    }

    private int DepthAt(int point) => Map[point] * (Depths + 1) / (byte.MaxValue + 1);

    private double EdgeS(int point) => StartS + (Math.Max(0, point - 0.5) / RecordFinding.MapRateHz);
}
