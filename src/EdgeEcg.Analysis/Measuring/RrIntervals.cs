using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>The times between a window's beats.</summary>
internal static class RrIntervals
{
    // A gap this long could hide a QRS, and the interval across it would pass for a pause.
    private const int BlindFrames = 40 / SampleClock.MsPerFrame;

    /// <summary>Each interval in ms, in order, without those during which no usable channel could see.</summary>
    public static double[] Ms(EcgWindow window, ChannelSet usable)
    {
        var intervals = new List<double>();
        for (var i = 1; i < window.Beats.Count; i++)
        {
            var between = window.Raw.Span[window.IndexOf(window.Beats[i - 1])..window.IndexOf(window.Beats[i])];
            if (!HasBlindSpell(between, usable))
            {
                intervals.Add(between.Length * SampleClock.MsPerFrame);
            }
        }

        return [.. intervals];
    }

    public static bool HasBlindSpell(ReadOnlySpan<Frame> raw, ChannelSet usable)
    {
        // Such a spell covers one of every so many frames, so only those are looked at until one is blind.
        for (var at = BlindFrames - 1; at < raw.Length; at += BlindFrames)
        {
            var run = 0;
            for (var i = at; i >= 0 && run < BlindFrames && raw[i].MissingChannels.Contains(usable); i--)
            {
                run++;
            }

            for (var i = at + 1; i < raw.Length && run is > 0 and < BlindFrames
                && raw[i].MissingChannels.Contains(usable); i++)
            {
                run++;
            }

            if (run == BlindFrames)
            {
                return true;
            }
        }

        return false;
    }
}
