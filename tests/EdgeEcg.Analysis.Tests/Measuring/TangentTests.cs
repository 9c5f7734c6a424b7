using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Measuring;

public sealed class TangentTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void The_tangent_leaves_out_a_U_wave_that_is_fused_with_T(int sign)
    {
        // T falls from 400 µV at frame 150 towards 0 at frame 200, and a U wave carries on until frame 290.
        var beat = Enumerable.Range(0, 320)
            .Select(i => sign * Math.Max(0, Math.Max(400 - (8 * Math.Abs(i - 150)), 120 - (2 * Math.Abs(i - 230)))))
            .Select(microvolts => Frame.From([0, microvolts, 0, 0, 0, 0, 0, 0])).ToArray();

        var trace = Traces.Vectors(beat);
        Assert.InRange(Tangent.TEnd(trace, [Lead.I, Lead.II], new Wave(100, 290))!.Value, 199, 201);
    }
}
