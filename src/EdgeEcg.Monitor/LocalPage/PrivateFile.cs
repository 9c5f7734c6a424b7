using System.Text.Json;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>A small file in the state folder, for the service's user alone, that a power cut leaves whole.</summary>
internal static class PrivateFile
{
    public static void Write(string path, ReadOnlySpan<byte> bytes)
    {
        var partial = $"{path}.partial";
        StateFolder.CreatePrivateFile(partial);
        using (var file = new FileStream(partial, FileMode.Truncate, FileAccess.Write))
        {
            file.Write(bytes);
            file.Flush(flushToDisk: true);
        }

        File.Move(partial, path, overwrite: true);
    }

    /// <summary>Whether the disk or the file's content is at fault, and not the program.</summary>
    public static bool IsFault(Exception fault) =>
        fault is IOException or UnauthorizedAccessException or InvalidDataException or JsonException;
}
