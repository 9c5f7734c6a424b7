using System.Collections.Concurrent;

namespace EdgeEcg.Formats;

/// <summary>Writes files so that a failure leaves no half file, and an older one as it was.</summary>
internal static class AtomicFile
{
    public const string TooLarge = "The file is too large for its file system.";

    // In any script, this leaves the half file's name within the 255 bytes that file systems allow.
    private const int LongestKeptName = 70;

    private static readonly ConcurrentDictionary<string, bool> Unfinished = new();

    /// <summary>Deletes what is half written, for a process that is about to be ended.</summary>
    internal static void AbandonAll() => Unfinished.Keys.ToList().ForEach(File.Delete);

    /// <summary>How .NET reports EFBIG, as past the 4 GiB of a FAT32 stick.</summary>
    public static bool IsTooLarge(Exception fault) =>
        fault is ArgumentOutOfRangeException && fault.StackTrace!.Contains(nameof(RandomAccess));

    /// <param name="ownerOnly">Whether no other user may read it.</param>
    public static void Write(string path, Action<Stream> write, bool ownerOnly = false)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite };
        if (ownerOnly && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var name = Path.GetFileName(path) is { Length: <= LongestKeptName } own ? own : "long";
        var partial = Path.Combine(Path.GetDirectoryName(path) ?? "", $"{name}.{Guid.NewGuid():N}.partial");
        Unfinished[partial] = true;
        try
        {
            using (var stream = File.Open(partial, options))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(partial, path, overwrite: true);
        }
        catch (Exception fault) when (IsTooLarge(fault))
        {
            throw new IOException(TooLarge, fault);
        }
        finally
        {
            Unfinished.TryRemove(partial, out _);
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }
        }
    }
}
