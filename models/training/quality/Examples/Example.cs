using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;

namespace EdgeEcg.QualityExamples;

/// <summary>Four seconds of one channel, the classes that it allows as bits, and its group.</summary>
internal sealed record Example(float[] Signal, int Classes, int Group)
{
    /// <summary>Measures the examples, eight at a time.</summary>
    public static IEnumerable<float[]> Rows(
        IEnumerable<Example> all, int count, Action<CoarseTrace, Vector256<float>[]> measure)
    {
        var (frames, features) = (new Frame[Stretches.Frames], new Vector256<float>[count]);
        foreach (var eight in all.Chunk(Frame.Channels))
        {
            var lanes = MemoryMarshal.Cast<Frame, float>(frames.AsSpan());
            foreach (var (lane, example) in eight.Index())
            {
                for (var i = 0; i < frames.Length; i++)
                {
                    lanes[(i * Frame.Channels) + lane] = example.Signal[i];
                }
            }

            using var trace = new CoarseTrace(frames);
            measure(trace, features);
            foreach (var (lane, example) in eight.Index())
            {
                yield return [.. features.Select(feature => feature[lane]), example.Classes, example.Group];
            }
        }
    }
}
