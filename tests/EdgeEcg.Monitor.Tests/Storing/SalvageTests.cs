using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;
using EdgeEcg.Signals;
using Microsoft.Data.Sqlite;

namespace EdgeEcg.Monitor.Tests.Storing;

public sealed class SalvageTests : IDisposable
{
    private const int Page = Database.PageBytes;

    private readonly TempFolder _state = new();
    private readonly Listener _heard = new();
    private readonly Dictionary<string, byte[]> _added = [];

    private string FilePath => _state[Outbox.FileName];

    public void Dispose() => _state.Dispose();

    [Theory]
    [InlineData("zeros")]
    [InlineData("noise")]
    [InlineData("a few bytes")]
    public void Whichever_page_is_damaged_every_record_is_either_kept_whole_or_counted_as_lost(string damage)
    {
        using (var store = Open())
        {
            Fill(store.Outbox, 5);
        }

        var (whole, random, allLost) = (File.ReadAllBytes(FilePath), new Random(7), 0);
        for (var page = 0; page < whole.Length / Page; page++)
        {
            var bytes = whole.ToArray();
            var hit = bytes.AsSpan(page * Page, Page);
            hit = damage == "a few bytes" ? hit.Slice(Page - 8 - random.Next(250), 8) : hit;
            hit.Clear();
            random.NextBytes(damage == "zeros" ? default : hit);
            File.WriteAllBytes(FilePath, bytes);

            using var store = Open();
            var kept = ReadAll(store.Outbox);

            Assert.All(kept, record => Assert.Equal(_added[record.Key], record.Value));
            Assert.Equal((page, _added.Count, store.Damaged), (page, kept.Count + store.Damaged, store.Notes.Lost));
            Assert.InRange(store.Damaged, 0, 3);
            allLost += store.Damaged;
            Assert.Contains(store.Outbox.Put(), store.Outbox.Ids());
        }

        Assert.NotEqual(0, allLost);
    }

    [Fact]
    public void A_damaged_first_page_costs_no_record_no_order_and_no_note()
    {
        List<OutboxEntry> before;
        using (var store = Open())
        {
            Fill(store.Outbox, 6);
            store.Notes.Put(NoteKinds.Answers, "r1", new StretchAnswer("r1", 2));
            store.Notes.TryFlush();
            before = [.. store.Outbox.Waiting()];
        }

        Damage(0);
        using var mended = Open();

        Assert.Equal(before, mended.Outbox.Waiting());
        Assert.Equal([new("r1", 2)], mended.Notes.Read(NoteKinds.Answers));
        Assert.Contains("0 records could not be kept", Assert.Single(_heard.Warnings));
        Assert.True(File.Exists(FilePath + Salvage.DamagedSuffix));
    }

    [Fact]
    public void Damage_that_comes_while_the_monitor_runs_is_mended_as_it_is_met()
    {
        using var store = Open();
        Fill(store.Outbox, 150);

        Damage(File.ReadAllBytes(FilePath).AsSpan().IndexOf(_added.Values.First().AsSpan(^32)) / Page);

        Assert.Equal((149, 1), (ReadAll(store.Outbox).Count, store.Damaged));
        Assert.Contains("1 record could not be kept", Assert.Single(_heard.Warnings));
    }

    [Fact]
    public void Records_that_a_kill_left_only_in_the_log_are_salvaged_too()
    {
        using var other = new TempFolder();
        using (var outbox = new Outbox(other.Path))
        using (var reader = new SqliteConnection($"Data Source={other[Outbox.FileName]};Pooling=False"))
        {
            // An open read keeps the log from being copied into the file.
            reader.Open();
            using var reading = new SqliteCommand("BEGIN; SELECT count(*) FROM records", reader);
            reading.ExecuteNonQuery();
            Fill(outbox, 3);
            File.Copy(other[Outbox.FileName], FilePath);
            File.Copy(other[$"{Outbox.FileName}-wal"], $"{FilePath}-wal");
        }

        Assert.Equal(-1, File.ReadAllBytes(FilePath).AsSpan().IndexOf("EECG"u8));
        Assert.Equal(0, Salvage.Mend(FilePath));

        using var mended = Open();
        Assert.Equal(_added.Keys.Order(), ReadAll(mended.Outbox).Keys.Order());
    }

    [Fact]
    public void A_mending_that_was_killed_before_its_last_step_is_finished_at_the_next_start()
    {
        using (var store = Open())
        {
            Fill(store.Outbox, 2);
        }

        File.Move(FilePath, $"{FilePath}.mended");
        File.WriteAllText(FilePath, "damaged");

        using var mended = Open();
        Assert.Equal(2, ReadAll(mended.Outbox).Count);
    }

    [Fact]
    public void Beside_a_running_monitor_a_command_says_that_the_outbox_is_damaged_and_leaves_it()
    {
        new Outbox(_state.Path).Dispose();
        Damage(0);
        var damaged = File.ReadAllBytes(FilePath);
        using var monitor = StateFolder.Claim(_state.Path);

        using var store = new DeviceStore(_state.Path, new TestMachine().Machine, _heard.Warn, isHeld: false);

        Assert.Contains("damaged", Assert.Throws<IOException>(() => store.Outbox.Count()).Message);
        Assert.Equal(damaged, File.ReadAllBytes(FilePath));
    }

    // A mend may come between listing and reading, and drops what it finds damaged.
    private static Dictionary<string, byte[]> ReadAll(Outbox outbox)
    {
        outbox.Ids().ForEach(id => outbox.Read(id));
        return outbox.Ids().ToDictionary(id => id, id => outbox.Read(id)!);
    }

    private DeviceStore Open() => new(_state.Path, new TestMachine().Machine, _heard.Warn, isHeld: true);

    private void Damage(int page)
    {
        using var file = File.Open(FilePath, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        file.Position = (long)page * Page;
        file.Write(new byte[Page]);
    }

    private void Fill(Outbox outbox, int records)
    {
        var random = new Random(1);
        for (var i = 0; i < records; i++)
        {
            var frames = new Frame[500 + (i % 5 * 130)];
            for (var at = 0; at < frames.Length; at++)
            {
                frames[at] = Frame.From([.. Enumerable.Range(0, Frame.Channels).Select(_ => (float)random.Next(100))]);
            }

            var record = Examples.Record(i % 3 == 2 ? Urgency.Urgent : Urgency.Routine) with
            {
                Id = $"record-{i:000}",
                RecordedAt = TestMachine.Truth,
                Waveform = new(500, Montage.TwelveLead, frames),
            };
            _added[record.Id] = FlaggedRecordCodec.Encode(record);
            outbox.Add(record, _added[record.Id], i % 2 == 0 ? new Dating("boot1", TestMachine.Truth) : null);
        }
    }
}
