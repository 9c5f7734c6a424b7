using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests;

/// <summary>A whole recording, read in blocks of an awkward size.</summary>
internal sealed record Opened(
    double RateHz, string[] Names, float[][] Channels, Patient Patient, DateTime? Start, string[] Warnings)
{
    public static Opened From(string path, ReadOptions? options = null)
    {
        using var recording = Recordings.Open(path, options);
        var width = recording.ChannelNames.Count;
        var (all, block) = (new List<float>(), new float[333 * width]);
        while (recording.Read(block) is > 0 and var count)
        {
            all.AddRange(block.AsSpan(0, count * width));
        }

        Assert.Equal(recording.Length * width, all.Count);
        return new Opened(
            recording.RateHz,
            [.. recording.ChannelNames],
            [.. Enumerable.Range(0, width).Select(channel => all.Where((_, i) => i % width == channel).ToArray())],
            recording.Patient,
            recording.Start,
            [.. recording.Warnings]);
    }

    /// <summary>The message with which a file is refused.</summary>
    public static string Fault(string path, ReadOptions? options = null)
    {
        var fault = Assert.ThrowsAny<Exception>(() => From(path, options));
        Assert.True(Recordings.IsFileFault(fault), fault.ToString());
        return fault.Message;
    }
}
