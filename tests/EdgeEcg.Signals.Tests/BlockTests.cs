using EdgeEcg.Signals.Filters;
using static EdgeEcg.Signals.Tests.Waves;

namespace EdgeEcg.Signals.Tests;

/// <summary>The quick ways for a whole block must give what one frame at a time does.</summary>
public class BlockTests
{
    private static Frame[] Troubled()
    {
        var frames = Sample(500, 8, t => 200_000 + Sine(7)(t) + Sine(50, 100)(t));
        frames.AsSpan(700, 20).Fill(Frame.Missing);
        frames.AsSpan(1500, 300).Fill(Level(-5000).With(ChannelSet.Of(2), Frame.Missing));
        (frames[2500], frames[3000]) = (Level(float.NegativeInfinity), Level(-1e9f));
        return frames;
    }

    [Theory]
    [InlineData(7)]
    [InlineData(256)]
    public void A_bridged_block_is_its_frames_bridged_and_tells_of_gaps(int size)
    {
        var (byFrame, byBlock) = (new GapBridge(500, 1e6f), new GapBridge(500, 1e6f));

        foreach (var block in Troubled().Chunk(size))
        {
            var bridged = new Frame[block.Length];
            var whole = byBlock.Process(block, bridged);

            Assert.Equal(block.Select(frame => byFrame.Process(frame)), bridged);
            Assert.Equal(block.All(frame => frame.MissingChannels.IsEmpty), whole);
            Assert.All(bridged, frame => Assert.InRange(frame[0], -1e6f, 1e6f));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(13)]
    [InlineData(50)]
    public void The_diagnostic_filter_gives_the_same_however_the_stream_is_cut(int size)
    {
        static IEnumerable<Frame> Filtered(int size)
        {
            var filter = new DiagnosticFilter(500, 4000);
            foreach (var block in Troubled().Chunk(size))
            {
                filter.Process(block);
            }

            filter.Complete();
            Assert.Equal(4000, filter.Output.Count);
            return Enumerable.Range(0, 4000).Select(i => filter.Output[i]);
        }

        Assert.Equal(Filtered(4000), Filtered(size));
    }
}
