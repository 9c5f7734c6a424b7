using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>
/// Warns of waves that overflowed a narrow format and came back at its other end. They are not mended: a QRS can truly
/// move by half the range in one sample, so which steps wrapped would be a guess.
/// </summary>
internal static class WrapAround
{
    private const int LookedAtSeconds = 30;
    private const int MostSamples = 1 << 15;
    private const int FewestJumps = 3;

    public static void Check(EcgFile file, WfdbHeader header, IEnumerable<EcgChannel> channels)
    {
        foreach (var same in channels.GroupBy(channel => header.Signals[channel.Index].File))
        {
            var first = header.Signals.First(one => one.File == same.Key);
            var width = header.SamplesBefore(header.Signals.Count, same.Key);
            if (first.Format is not (212 or 310 or 311))
            {
                continue;
            }

            using var signals = new WfdbSignalFile(
                WfdbRecording.Locate(file.Path, same.Key), first.Format, first.ByteOffset);
            var wanted = Math.Min(MostSamples, LookedAtSeconds * header.FrameRateHz * width);
            var samples = new int[Math.Min(signals.Samples, (long)wanted)];
            signals.ReadExactly(samples);
            foreach (var channel in same)
            {
                var offset = header.SamplesBefore(channel.Index, same.Key);
                if (Jumps(samples, offset, width, highest: first.Format == 212 ? 2047 : 511) >= FewestJumps)
                {
                    file.Warn($"the waves of '{channel.Name}' seem to wrap around the range of format {first.Format}, "
                        + "so its tall beats are distorted, and what is found in them may be wrong.");
                }
            }
        }
    }

    /// <summary>Steps over three quarters of the range. One to or from its very end is clipping.</summary>
    private static int Jumps(int[] samples, int offset, int width, int highest)
    {
        var jumps = 0;
        for (var at = offset + width; at < samples.Length; at += width)
        {
            var (before, now) = ((long)samples[at - width], (long)samples[at]);
            jumps += 2 * Math.Abs(now - before) > 3 * highest && Math.Max(Math.Abs(now), Math.Abs(before)) < highest
                ? 1
                : 0;
        }

        return jumps;
    }
}
