using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Storing;

/// <summary>
/// Replaces a damaged outbox with one that holds every record whose checksum still matches. A kill at any point loses
/// nothing more. The damaged file is kept beside it.
/// </summary>
internal static class Salvage
{
    public const string DamagedSuffix = ".damaged";

    private const string DraftSuffix = ".draft";
    private const string MendedSuffix = ".mended";

    /// <summary>Gives the number of records that were lost. The caller holds the state folder.</summary>
    public static int Mend(string path)
    {
        var draft = path + DraftSuffix;
        var lost = 0;
        DeleteLog(draft);
        File.Delete(draft);
        try
        {
            using (var pages = new RawPages(path))
            using (var database = new Database(draft))
            {
                // Without a log the rows are written once, and a draft that is cut short is never used.
                database.Run("PRAGMA journal_mode = MEMORY");
                database.Commit(() => lost = Copy(pages, database));
                database.Run("PRAGMA journal_mode = WAL");
            }

            File.Move(draft, path + MendedSuffix, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }

        Swap(path);
        return lost;
    }

    /// <summary>Whether a mended file is whole but not yet in place.</summary>
    public static bool WasCutShort(string path) => File.Exists(path + MendedSuffix);

    public static void Swap(string path)
    {
        DeleteLog(path);
        StateFolder.CreatePrivateFile(path);
        File.Replace(path + MendedSuffix, path, path + DamagedSuffix);
    }

    private static void DeleteLog(string path)
    {
        File.Delete($"{path}-wal");
        File.Delete($"{path}-shm");
    }

    private static int Copy(RawPages pages, Database database)
    {
        // A record has a row in each of two tables, so one damaged page cannot hide that it was there.
        HashSet<long> seen = [], saved = [];
        var entries = new Dictionary<string, object?[]>();
        foreach (var (sequence, values) in pages.Rows())
        {
            switch (values)
            {
                case [null, string id, string, long, long, long, _, ..]:
                    seen.Add(sequence);
                    entries[id] = values;
                    break;
                case [null, string kind, string id, string json]:
                    database.Run("INSERT OR IGNORE INTO notes VALUES ($1, $2, $3, $4)", sequence, kind, id, json);
                    break;
                case [null, byte[]]:
                    seen.Add(sequence);
                    break;
            }
        }

        foreach (var (sequence, values) in pages.Rows())
        {
            if (values is [null, byte[] bytes] && TryDecode(bytes) is { } record)
            {
                var dating = entries.GetValueOrDefault(record.Id) is [.., string boot, long ms]
                    && Math.Abs((double)ms) < -DateTimeOffset.MinValue.ToUnixTimeMilliseconds()
                        ? new Dating(boot, DateTimeOffset.FromUnixTimeMilliseconds(ms))
                        : null;
                Outbox.Insert(database, record, bytes, dating, saved.Add(sequence) ? sequence : null);
            }
        }

        var lost = Math.Max(0, seen.Count - saved.Count);
        Notes.AddLost(database, lost);
        return lost;
    }

    private static FlaggedRecord? TryDecode(byte[] bytes)
    {
        try
        {
            return FlaggedRecordCodec.Decode(bytes);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
