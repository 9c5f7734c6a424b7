using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Writing;

internal static class RecordingBlocks
{
    public const int Instants = 1024;

    /// <summary>All of a recording in whole instants, in a buffer that the next block reuses.</summary>
    public static IEnumerable<ArraySegment<float>> Blocks(this IRecording recording)
    {
        var (width, read) = (recording.ChannelNames.Count, 0L);
        var block = new float[Instants * width];
        for (; recording.Read(block) is > 0 and var count; read += count)
        {
            yield return new(block, 0, count * width);
        }

        if (read != recording.Length)
        {
            throw new InvalidDataException("The recording changed while it was being written.");
        }
    }
}
