using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Exchange;

/// <summary>A recording whose samples are a function of channel and instant.</summary>
internal sealed record MadeRecording(
    double RateHz, long Length, IReadOnlyList<string> ChannelNames, Func<int, long, float> Sample) : IRecording
{
    private long _position;

    public Patient Patient { get; init; }

    public DateTime? Start { get; init; }

    public void Save(Action<Func<IRecording>, Stream> write, string path)
    {
        using var output = File.Create(path);
        write(() => this with { }, output);
    }

    public float[] Channel(int channel) => [.. Enumerable.Range(0, (int)Length).Select(i => Sample(channel, i))];

    public int Read(Span<float> microvolts)
    {
        var width = ChannelNames.Count;
        var count = (int)Math.Min(microvolts.Length / width, Length - _position);
        for (var i = 0; i < count * width; i++)
        {
            microvolts[i] = Sample(i % width, _position + (i / width));
        }

        _position += count;
        return count;
    }

    public void Dispose()
    {
    }
}
