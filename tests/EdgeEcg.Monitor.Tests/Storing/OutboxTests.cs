using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;
using Microsoft.Data.Sqlite;

namespace EdgeEcg.Monitor.Tests.Storing;

public sealed class OutboxTests : IDisposable
{
    private readonly TempFolder _state = new();

    public void Dispose() => _state.Dispose();

    [Fact]
    public void A_record_outlives_the_process_byte_for_byte_and_adding_it_twice_keeps_one()
    {
        var record = Examples.Record();
        var bytes = FlaggedRecordCodec.Encode(record);
        using (var before = new Outbox(_state.Path))
        {
            before.Add(record, bytes);
            before.Add(record, bytes);
        }

        using var outbox = new Outbox(_state.Path);

        var entry = Assert.Single(outbox.Waiting());
        Assert.Equal((record.Id, "af", bytes.Length), (entry.Id, entry.Kind, (int)entry.Bytes));
        Assert.Equal(bytes, outbox.Read(record.Id));
    }

    [Fact]
    public void Urgent_records_come_first_and_the_rest_as_they_were_flagged()
    {
        using var outbox = new Outbox(_state.Path);
        var ids = Enumerable.Range(0, 40).Select(i => outbox.Put(i is 7 or 35 ? Urgency.Urgent : Urgency.Routine))
            .ToList();

        Assert.Equal(ids.OrderBy(id => id != ids[7] && id != ids[35]), outbox.Ids());
    }

    [Fact]
    public void A_delivered_record_leaves_no_trace_in_the_files()
    {
        var record = Examples.Record();
        var bytes = FlaggedRecordCodec.Encode(record);
        using (var outbox = new Outbox(_state.Path))
        {
            outbox.Add(record, bytes);
            outbox.Remove(record.Id);
            Assert.Null(outbox.Read(record.Id));
        }

        Assert.All(
            Directory.GetFiles(_state.Path),
            file => Assert.Equal(-1, File.ReadAllBytes(file).IndexOf(bytes.AsSpan(^32))));
    }

    [Fact]
    public void A_write_that_fails_halfway_is_an_error_and_leaves_nothing_behind()
    {
        using var outbox = new Outbox(_state.Path);
        Execute("CREATE TRIGGER full BEFORE INSERT ON bodies BEGIN SELECT raise(ABORT, 'disk is full'); END");

        Assert.Contains("disk is full", Assert.Throws<IOException>(() => outbox.Put()).Message);
        Assert.Equal(0, outbox.Count());
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(1, false)]
    public void A_full_disk_is_tried_again_for_as_long_as_something_gives_room_up(int spare, bool written)
    {
        var freed = 0;
        using var file = new OutboxFile(_state[Outbox.FileName], new(() => null, _ => { }, () => ++freed <= spare));

        var fault = Record.Exception(() => file.Use(database => database.Run(
            $"PRAGMA max_page_count = {(freed < 2 ? 1 : 999)}; INSERT INTO notes VALUES (1, 'a', 'b', $1)",
            new string('x', 50_000))));

        Assert.Equal((written, !written), (fault is null, fault is IOException));
    }

    [Fact]
    public void An_outbox_of_the_first_release_keeps_its_records()
    {
        string id;
        using (var old = new Outbox(_state.Path))
        {
            id = old.Put();
        }

        Execute("DROP TABLE notes; ALTER TABLE records DROP boot; ALTER TABLE records DROP booted_at_ms");
        Execute("PRAGMA user_version = 1");

        using var outbox = new Outbox(_state.Path);
        Assert.Equal([id, outbox.Put()], outbox.Ids());
    }

    [Fact]
    public void An_outbox_of_a_newer_version_is_refused()
    {
        Execute("PRAGMA user_version = 99");

        Assert.Contains("newer", Assert.Throws<IOException>(() => new Outbox(_state.Path)).Message);
    }

    [Fact]
    public void A_file_that_is_no_database_is_named_and_left_as_it_is()
    {
        var text = new string('x', 5000);
        File.WriteAllText(_state[Outbox.FileName], text);

        Assert.Contains(_state[Outbox.FileName], Assert.Throws<IOException>(() => new Outbox(_state.Path)).Message);
        Assert.Equal(text, File.ReadAllText(_state[Outbox.FileName]));
    }

    [Fact]
    public void A_second_monitor_is_refused_until_the_first_has_gone()
    {
        using (StateFolder.Claim(_state.Path))
        {
            var refusal = Assert.Throws<IOException>(() => StateFolder.Claim(_state.Path));
            Assert.Contains("Another monitor", refusal.Message);
        }

        StateFolder.Claim(_state.Path).Dispose();
    }

    [Fact]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void Only_the_owner_can_read_the_state()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no Unix file modes.");
        using var outbox = new Outbox(_state["new; folder"]);
        outbox.Put();

        Assert.All(
            Directory.GetFileSystemEntries(_state.Path, "*", SearchOption.AllDirectories),
            path => Assert.Equal(
                UnixFileMode.None, File.GetUnixFileMode(path) & (UnixFileMode.GroupRead | UnixFileMode.OtherRead)));
    }

    [Fact]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void A_folder_made_by_hand_is_shut_to_others_unless_it_has_other_uses()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no Unix file modes.");
        string[] folders = [_state["empty"], _state["shared"]];
        foreach (var folder in folders)
        {
            Directory.CreateDirectory(folder).UnixFileMode |= UnixFileMode.OtherRead;
        }

        File.WriteAllText(Path.Combine(folders[1], "thesis.txt"), "");
        Array.ForEach(folders, folder => StateFolder.Claim(folder).Dispose());

        Assert.Equal([false, true], folders.Select(one => File.GetUnixFileMode(one).HasFlag(UnixFileMode.OtherRead)));
    }

    private void Execute(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={_state[Outbox.FileName]};Pooling=False");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
    }
}
