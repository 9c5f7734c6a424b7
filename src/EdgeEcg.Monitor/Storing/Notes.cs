using System.Text.Json;

namespace EdgeEcg.Monitor.Storing;

/// <summary>
/// The small things that must outlive the process, kept beside the records. A change takes effect in memory at once,
/// so any thread may make one, and a failing disk only delays it. <see cref="TryFlush"/> makes it durable.
/// </summary>
internal sealed class Notes(OutboxFile file)
{
    // Days of accounts, in a few MB.
    private const int MostUnwritten = 5000;

    // Null stands for a note that is to be deleted. Also the lock.
    private readonly OrderedDictionary<(string Kind, string Id), string?> _unwritten = [];
    private readonly Lock _flushing = new();
    private int _unwrittenLost;
    private int _writtenLost;

    /// <summary>Something waits for <see cref="TryFlush"/>.</summary>
    public event Action? Changed;

    /// <summary>Flagged records that could not be kept, since the device was last wiped.</summary>
    public int Lost
    {
        get
        {
            lock (_flushing)
            {
                _writtenLost = TryRead(LostIn, _writtenLost);
                return _writtenLost + Volatile.Read(ref _unwrittenLost);
            }
        }
    }

    public static void AddLost(Database database, int records)
    {
        if (records > 0)
        {
            Write(database, "count", "lost", $"{LostIn(database) + records}");
        }
    }

    public void CountLost(int records)
    {
        Interlocked.Add(ref _unwrittenLost, records);
        Changed?.Invoke();
    }

    /// <summary>False when the disk has failed for so long that memory holds no more.</summary>
    public bool Put<T>(NoteKind<T> kind, string id, T value) =>
        Change(kind.Name, id, JsonSerializer.Serialize(value, kind.Json));

    public void Remove<T>(NoteKind<T> kind, string id) => Change(kind.Name, id, null);

    /// <summary>The oldest notes of a kind. Those that cannot be read are left out.</summary>
    public List<T> Read<T>(NoteKind<T> kind, int most = int.MaxValue)
    {
        var unwritten = Unwritten().Where(note => note.Key.Kind == kind.Name).ToList();
        var notes = new OrderedDictionary<string, string?>();
        var written = TryRead(
            database => database.Rows(
                "SELECT id, json FROM notes WHERE kind = $1 ORDER BY sequence LIMIT $2",
                row => (Id: row.GetString(0), Json: row.GetString(1)),
                kind.Name,
                (long)most + unwritten.Count),
            []);
        written.ForEach(note => notes[note.Id] = note.Json);
        unwritten.ForEach(note => notes[note.Key.Id] = note.Value);
        return [.. notes.Select(note => Parse(kind, note.Key, note.Value)).OfType<T>().Take(most)];
    }

    /// <summary>Writes what has changed, in one commit. Gives the fault, if the disk did not take it.</summary>
    public IOException? TryFlush()
    {
        lock (_flushing)
        {
            var (notes, lost) = (Unwritten(), Volatile.Read(ref _unwrittenLost));
            if (notes.Count + lost == 0)
            {
                return null;
            }

            try
            {
                file.Use(database => database.Commit(() =>
                {
                    notes.ForEach(note => Write(database, note.Key.Kind, note.Key.Id, note.Value));
                    AddLost(database, lost);
                }));
            }
            catch (IOException fault)
            {
                return fault;
            }

            Interlocked.Add(ref _unwrittenLost, -lost);
            lock (_unwritten)
            {
                foreach (var note in notes.Where(note => _unwritten[note.Key] == note.Value))
                {
                    _unwritten.Remove(note.Key);
                }
            }

            return null;
        }
    }

    private static int LostIn(Database database) =>
        int.TryParse(database.Run("SELECT json FROM notes WHERE kind = 'count' AND id = 'lost'") as string, out var n)
            ? n
            : 0;

    private static void Write(Database database, string kind, string id, string? json) => database.Run(
        json is null
            ? "DELETE FROM notes WHERE kind = $1 AND id = $2"
            : "INSERT INTO notes (kind, id, json) VALUES ($1, $2, $3) ON CONFLICT DO UPDATE SET json = $3",
        kind,
        id,
        json);

    private T? Parse<T>(NoteKind<T> kind, string id, string? json)
    {
        try
        {
            return json is null ? default : JsonSerializer.Deserialize(json, kind.Json);
        }
        catch (JsonException)
        {
            Remove(kind, id);
            return default;
        }
    }

    private T TryRead<T>(Func<Database, T> read, T otherwise)
    {
        try
        {
            return file.Use(read);
        }
        catch (IOException)
        {
            return otherwise;
        }
    }

    private List<KeyValuePair<(string Kind, string Id), string?>> Unwritten()
    {
        lock (_unwritten)
        {
            return [.. _unwritten];
        }
    }

    private bool Change(string kind, string id, string? json)
    {
        lock (_unwritten)
        {
            if (_unwritten.Count >= MostUnwritten && json is not null && !_unwritten.ContainsKey((kind, id)))
            {
                return false;
            }

            _unwritten[(kind, id)] = json;
        }

        Changed?.Invoke();
        return true;
    }
}
