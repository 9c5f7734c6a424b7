using EdgeEcg.Formats.Wfdb;

namespace EdgeEcg.Formats.Reading;

/// <summary>
/// Picks the recordings out of a folder, which also holds their parts, their labels and other documents.
/// </summary>
internal static class FolderSearch
{
    private static readonly string[] WfdbParts = [".dat", ".mat", ".atr", ".qrs"];

    public static List<string> In(string folder)
    {
        var found = new List<string>();
        Walk(new DirectoryInfo(folder), [], found);
        return found;
    }

    private static void Walk(DirectoryInfo folder, HashSet<string> seen, List<string> found)
    {
        // A link may lead back to a folder above it.
        folder = (DirectoryInfo?)folder.ResolveLinkTarget(returnFinalTarget: true) ?? folder;
        if (!seen.Add(Path.TrimEndingDirectorySeparator(folder.FullName)))
        {
            return;
        }

        var entries = folder.EnumerateFileSystemInfos("*", new EnumerationOptions { IgnoreInaccessible = false })
            .OrderBy(entry => entry.Name, StringComparer.Ordinal).ToList();
        var headers = entries.OfType<FileInfo>().Where(file => HasExtension(file, ".hea")).ToList();
        var records = headers.Select(header => Path.GetFileNameWithoutExtension(header.Name)).ToHashSet();
        var segments = headers.SelectMany(header => WfdbHeader.SegmentsOf(header.FullName)).ToHashSet();
        foreach (var entry in entries)
        {
            var stem = Path.GetFileNameWithoutExtension(entry.Name);
            if (entry is DirectoryInfo inner)
            {
                try
                {
                    Walk(inner, seen, found);
                }
                catch (Exception fault) when (Recordings.IsFileFault(fault))
                {
                    // It is listed, so that its fault is told and the rest is still done.
                    found.Add(inner.FullName);
                }
            }
            else if (HasExtension(entry, ".hea")
                ? !segments.Contains(stem)
                : !(records.Contains(stem) && HasExtension(entry, WfdbParts)) && IsRecording(entry))
            {
                found.Add(entry.FullName);
            }
        }
    }

    private static bool HasExtension(FileSystemInfo file, params string[] extensions) =>
        extensions.Contains(file.Extension, StringComparer.OrdinalIgnoreCase);

    // One that is named as a recording is listed even if damaged, so that its fault is told.
    private static bool IsRecording(FileSystemInfo entry)
    {
        try
        {
            var file = new EcgFile(entry.FullName, ReadOptions.None);
            return FileFormats.ByExtension(entry.Name) is not null || FileFormats.Of(file)?.IsListed(file) == true;
        }
        catch (UnauthorizedAccessException)
        {
            return true;
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            // A name that is not in UTF-8 cannot be opened. An empty table may be where the results are going.
            return HasExtension(entry, ".xml")
                || (fault is FileNotFoundException && HasExtension(entry, ".csv", ".tsv", ".txt", ""));
        }
    }
}
