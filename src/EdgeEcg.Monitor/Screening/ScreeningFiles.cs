using System.Globalization;
using System.Text.Json;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.Screening;

/// <summary>What the disk holds under one number.</summary>
/// <param name="Entry">Null when it cannot be read.</param>
/// <param name="Unsent">Its record, if that was flagged, has not reached the outbox, and can be read.</param>
internal sealed record StoredScreening(long Number, Screened? Entry, FlaggedRecord? Unsent)
{
    public bool IsDamaged => Entry is null || (Entry.AwaitsOutbox && Unsent is null);
}

/// <summary>
/// The <see cref="Register"/> on disk. Each recording has two files of its own, so that damage costs one at most. They
/// are numbered, since the clock may be wrong.
/// </summary>
internal sealed class ScreeningFiles(string state)
{
    private const string EntryEnding = ".json";
    private const string EcgEnding = ".ecg";

    public string Folder { get; } = Path.Combine(state, StateFolder.ScreeningName);

    /// <summary>The oldest first.</summary>
    public IEnumerable<StoredScreening> ReadAll() =>
        from path in Directory.Exists(Folder) ? Directory.GetFiles(Folder, $"*{EntryEnding}") : []
        let name = Path.GetFileNameWithoutExtension(path)
        where name.Length == 8 && name.All(char.IsAsciiDigit)
        orderby name
        select Read(long.Parse(name, CultureInfo.InvariantCulture));

    /// <summary>Null when there is none of this id, or its file is damaged.</summary>
    public FlaggedRecord? ReadEcg(long number, string id) =>
        TryRead(PathOf(number, EcgEnding), bytes => FlaggedRecordCodec.Decode(bytes)) is { } ecg && ecg.Id == id
            ? ecg
            : null;

    public void Write(long number, FlaggedRecord ecg) =>
        StateFolder.WritePrivate(PathOf(number, EcgEnding), FlaggedRecordCodec.Encode(ecg));

    public void Write(long number, Screened entry) => StateFolder.WritePrivate(
        PathOf(number, EntryEnding), JsonSerializer.SerializeToUtf8Bytes(entry, ScreenedJson.Default.Screened));

    public void Delete(long number)
    {
        File.Delete(PathOf(number, EcgEnding));
        File.Delete(PathOf(number, EntryEnding));
    }

    /// <summary>
    /// Puts into the outbox what a monitor flagged, and was stopped before it could queue. The next monitor would do
    /// the same, but the device may be on its way to a wipe.
    /// </summary>
    /// <returns>How many could not be queued.</returns>
    public int QueueUnsent(Outbox outbox, Action<string> warn)
    {
        var stuck = 0;
        foreach (var (number, _, unsent) in ReadAll().Where(stored => stored.Entry is { AwaitsOutbox: true }))
        {
            try
            {
                var record = unsent ?? throw new IOException("Its ECG is damaged, so record that person again.");
                outbox.Add(record, FlaggedRecordCodec.Encode(record));
            }
            catch (IOException fault)
            {
                stuck++;
                warn($"The flagged screening {PathOf(number, EntryEnding)} cannot be queued. {fault.Message}");
            }
        }

        return stuck;
    }

    private static T? TryRead<T>(string path, Func<byte[], T?> parse)
        where T : class
    {
        try
        {
            return parse(File.ReadAllBytes(path));
        }
        catch (Exception fault) when (StateFolder.IsFileFault(fault))
        {
            return null;
        }
    }

    private StoredScreening Read(long number)
    {
        var entry = TryRead(
            PathOf(number, EntryEnding), bytes => JsonSerializer.Deserialize(bytes, ScreenedJson.Default.Screened));
        return entry is { AwaitsOutbox: true } && ReadEcg(number, entry.Id) is { } ecg
            ? new(number, entry, ecg with { RecordedAt = entry.At, TimeUnsure = entry.TimeUnsure })
            : new(number, entry, null);
    }

    private string PathOf(long number, string ending) => Path.Combine(Folder, $"{number:D8}{ending}");
}
