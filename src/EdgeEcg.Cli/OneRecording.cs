using System.CommandLine;
using System.Runtime.InteropServices;
using EdgeEcg.Formats;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli;

/// <summary>The input of a command that makes files from one recording, which they must never replace.</summary>
internal sealed class OneRecording
{
    private readonly ReadOptions _options;
    private readonly List<IRecording> _opened = [];

    public OneRecording(string path, ParseResult parsed)
    {
        var found = Recordings.Find(path);
        Path = found is [var only] ? only : throw new IOException($"Give one recording: {path} holds {found.Count}.");
        _options = ReadingFlags.Of(parsed);
    }

    public string Path { get; }

    public IEnumerable<string> Warnings => _opened.SelectMany(recording => recording.Warnings).Distinct();

    /// <summary>The caller disposes of it.</summary>
    public IRecording Open()
    {
        var recording = Recordings.Open(Path, _options);
        _opened.Add(recording);
        if (recording.Length > 0)
        {
            return recording;
        }

        recording.Dispose();
        throw new InvalidDataException($"{Path} holds no samples.");
    }

    /// <summary>Checks that these can be written without harm, and makes their folder.</summary>
    public void MakeRoomFor(IReadOnlyList<string> outputs)
    {
        Open().Dispose();

        // Some file systems ignore case, and which do cannot be told from here.
        var comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var inputs = Recordings.FilesOf(Path).Select(Real).ToHashSet(comparer);
        foreach (var output in outputs)
        {
            if (Directory.Exists(output) || inputs.Contains(Real(output)))
            {
                var what = Directory.Exists(output) ? "a folder" : "a part of the input";
                throw new IOException($"{output} is {what}: write to another name.");
            }
        }

        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(outputs[0]))!);
    }

    /// <summary>Runs a write so that Ctrl-C leaves no half file, and a fault names the output.</summary>
    public static void Write(string output, Action write)
    {
        using var interrupted = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => AtomicFile.AbandonAll());
        using var ended = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => AtomicFile.AbandonAll());
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{output} was not written: {fault.Message}", fault);
        }
    }

    /// <summary>The path with every link in it followed.</summary>
    private static string Real(string path)
    {
        var entry = new FileInfo(path);
        return entry.LinkTarget is not null ? Real(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
            : entry.DirectoryName is { } folder ? System.IO.Path.Combine(Real(folder), entry.Name)
            : entry.FullName;
    }
}
