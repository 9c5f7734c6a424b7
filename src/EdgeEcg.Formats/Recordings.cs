using EdgeEcg.Formats.Reading;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats;

/// <summary>
/// Finds and opens ECG files, which are told apart by their content. docs/files.md lists the formats.
/// </summary>
public static class Recordings
{
    public const double LowestRateHz = 100;
    public const double HighestRateHz = 32_000;
    public const int MostChannels = 256;
    public const int LongestDays = 60;

    /// <summary>Gaps take no room in a file, so without this a few bytes could ask for weeks of work.</summary>
    public const int LongestGapsHours = 72;

    /// <summary>
    /// Opens a recording. Every fault of the file is an exception for which <see cref="IsFileFault"/> holds.
    /// </summary>
    public static IRecording Open(string path, ReadOptions? options = null)
    {
        if (!File.Exists(path))
        {
            throw new FileNotFoundException(
                path.Length == 0 ? "The recording's path is empty."
                : Directory.Exists(path) ? $"{path} is a folder, not a recording, and was not searched."
                : File.Exists($"{path}.hea") ? $"{path} does not exist; did you mean {path}.hea?"
                : path.Contains('\uFFFD') ? $"{path} cannot be opened, as its name is not in UTF-8. Rename it."
                : $"{path} does not exist.");
        }

        var file = new EcgFile(path, options ?? ReadOptions.None);
        return CheckedRecording.Of(FileFormats.Open(file), file);
    }

    /// <summary>Whether an exception is the file's fault, with a message for the user, and not a bug.</summary>
    internal static bool IsFileFault(Exception exception) =>
        exception is InvalidDataException or IOException or UnauthorizedAccessException;

    /// <summary>The recordings in a folder and below it, in name order, following links; or the path itself.</summary>
    public static IReadOnlyList<string> Find(string path) => Directory.Exists(path) ? FolderSearch.In(path) : [path];

    /// <summary>The files that a recording is read from: for WFDB, its segments and signal files too.</summary>
    internal static IEnumerable<string> FilesOf(string path) =>
        FileFormats.Of(new EcgFile(path, ReadOptions.None)) is var format
        && (format ?? FileFormats.ByExtension(path)) == WfdbRecording.Format
            ? WfdbRecording.FilesOf(path)
            : [path];

    /// <summary>A recording's name: that of its file, without the extension.</summary>
    internal static string NameOf(string path) =>
        Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(path));
}
