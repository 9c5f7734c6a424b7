using System.Globalization;
using EdgeEcg.Analysis;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>One file of the ring. Its name says all of this, so that the folder is its own index.</summary>
/// <param name="Stream">Names the run of the monitor, in which <paramref name="Position"/> counts frames.</param>
/// <param name="Dating">What <paramref name="Start"/> rests on, unless that is final.</param>
internal sealed record RingBlock(string Stream, long Position, int Frames, DateTimeOffset Start, Dating? Dating)
{
    private const string Extension = ".ecg";
    private const string NoBoot = "final";

    /// <summary>Its place among all blocks, whatever the clock did.</summary>
    public long Sequence { get; init; }

    public long Bytes { get; init; }

    public TimeSpan Length => TimeSpan.FromMilliseconds((long)Frames * SampleClock.MsPerFrame);

    public string FileName => string.Create(
        CultureInfo.InvariantCulture,
        $"{Sequence:D9}_{Stream}_{Position}_{Frames}_{Start.ToUnixTimeMilliseconds()}_{Dating?.Boot ?? NoBoot}_"
        + $"{Dating?.BootedAt.ToUnixTimeMilliseconds() ?? 0}{Extension}");

    public static RingBlock? Of(FileInfo file)
    {
        try
        {
            return Path.GetFileNameWithoutExtension(file.Name).Split('_')
                is [var sequence, var stream, var position, var frames, var start, var boot, var bootedAt]
                && new RingBlock(
                    stream,
                    Number(position),
                    checked((ushort)Number(frames)),
                    Time(start),
                    boot == NoBoot ? null : new(boot, Time(bootedAt)))
                {
                    Sequence = Number(sequence),
                    Bytes = file.Length,
                } is var block && block.FileName == file.Name
                ? block
                : null;
        }
        catch (Exception fault) when (fault is FormatException or OverflowException or ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    public bool Follows(RingBlock before) => Stream == before.Stream && Position == before.Position + before.Frames;

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    private static DateTimeOffset Time(string text) => DateTimeOffset.FromUnixTimeMilliseconds(Number(text));
}
