using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Benchmarks;

/// <summary>The two longest loops of a window, beside plain ones that take one lead at a time.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class VectorAndScalar
{
    // The network's waveform, and the spectrum of 4 s at 100 Hz.
    private const int Step = 5, Outputs = 960;
    private const int Samples = 400, Lags = 80;

    private readonly float[] _taps = FilterDesign.LinearPhaseLowPass(50, 40, 500);
    private readonly Eight[] _frames = MemoryMarshal.Cast<Frame, Eight>(Ecg.Window.Filtered.Span).ToArray();
    private readonly float[][] _leads =
    [
        .. Enumerable.Range(0, Frame.Channels)
            .Select(channel => Array.ConvertAll(Ecg.Window.Filtered.ToArray(), frame => frame[channel])),
    ];

    private readonly Eight[] _vectors = new Eight[Outputs];
    private readonly float[] _scalars = new float[Outputs];

    [Benchmark(Baseline = true), BenchmarkCategory("Filter")]
    public void FilterVector() => Decimator.Run(_taps, _frames, Step, _vectors);

    [Benchmark, BenchmarkCategory("Filter")]
    public void FilterScalar()
    {
        foreach (var lead in _leads)
        {
            for (var i = 0; i < Outputs; i++)
            {
                _scalars[i] = Dot(_taps, lead.AsSpan(i * Step));
            }
        }
    }

    [Benchmark(Baseline = true), BenchmarkCategory("Correlation")]
    public void CorrelationVector() =>
        Lanes.Correlate(_frames.AsSpan(0, Samples), _frames.AsSpan(0, Samples), _vectors.AsSpan(0, Lags));

    [Benchmark, BenchmarkCategory("Correlation")]
    public void CorrelationScalar()
    {
        foreach (var lead in _leads)
        {
            for (var lag = 0; lag < Lags; lag++)
            {
                _scalars[lag] = Dot(lead.AsSpan(lag..Samples), lead);
            }
        }
    }

    private static float Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        right = right[..left.Length];
        var sum = 0f;
        for (var i = 0; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }
}
