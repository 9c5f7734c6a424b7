namespace EdgeEcg.Formats.Reading;

/// <summary>A file that is being opened: its first bytes, what the user said of it, and what to warn them of.</summary>
internal sealed class EcgFile(string path, ReadOptions options)
{
    private const int StartBytes = 8192;

    private readonly List<string> _warnings = [];

    public string Path => path;

    public string Name { get; } = System.IO.Path.GetFileName(path);

    public ReadOptions Options => options;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Up to the first 8 KiB, by which its format is told.</summary>
    public byte[] Start => field ??= ReadStart();

    /// <summary>The same as text, by its byte-order mark or else as UTF-8.</summary>
    public string StartText => field ??= new StreamReader(new MemoryStream(Start)).ReadToEnd();

    /// <summary>A file that a recorder still writes to can be read. A pipe cannot, as most formats seek.</summary>
    public static FileStream OpenRead(string path) => LengthOf(path) > 0
        ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0)
        : throw new InvalidDataException($"{System.IO.Path.GetFileName(path)} is empty, or not an ordinary file.");

    /// <summary>0 for a pipe or a device too, and opening one of those would wait for ever.</summary>
    public static long LengthOf(string path)
    {
        var info = new FileInfo(path);
        return info.ResolveLinkTarget(returnFinalTarget: true) is not FileInfo target ? info.Length
            : target.Exists ? target.Length
            : throw new FileNotFoundException($"{path} is a pipe, or a link to a file that is not there.");
    }

    /// <summary>An error that names the file.</summary>
    public InvalidDataException Fault(string cause) => new($"{Name}: {cause}");

    public void Warn(string warning)
    {
        if ($"{Name}: {warning}" is var line && !_warnings.Contains(line))
        {
            _warnings.Add(line);
        }
    }

    private byte[] ReadStart()
    {
        using var stream = OpenRead(path);
        var start = new byte[Math.Min(StartBytes, stream.Length)];
        stream.ReadExactly(start);
        return start;
    }
}
