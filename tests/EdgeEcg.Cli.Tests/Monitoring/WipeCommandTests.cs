using EdgeEcg.Monitor.Screening;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests.Monitoring;

public sealed class WipeCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    private IEnumerable<string> Entries =>
        Directory.GetFileSystemEntries(_bench.State).Select(entry => Path.GetFileName(entry)).Order();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task A_wipe_is_refused_while_a_record_waits_and_once_that_is_sent_leaves_only_the_enrolment()
    {
        File.WriteAllText(_bench["ring.json"], """{"ring":{"hours":1,"keep_free_mb":1}}""");
        var header = _bench.Record(Bench.Fibrillation);
        await Bench.RunAsync("monitor", "--replay", header, "--state", _bench.State, "--settings", _bench["ring.json"]);
        Assert.Contains("ring", Entries);
        Plant("screening/2031-03-01/person.json", "page/pairings", "outbox.db.damaged", "baseline.json.1.partial");
        var before = Entries.ToList();

        var refused = await WipeAsync();

        Assert.Equal(1, refused.Exit);
        Assert.Matches("(?s)1 record waits.*outbox send", refused.Error);
        Assert.Equal(before, Entries);

        await using var clinic = await _bench.StartClinicAsync();
        await _bench.OutboxAsync("send", "--server", clinic.Address.ToString());
        var enrolment = $$"""{"server":"{{clinic.Address}}","token":"kept"}""";
        File.WriteAllText(Path.Combine(_bench.State, "enrolment.json"), enrolment);
        var wiped = await WipeAsync();

        Assert.Equal((0, ""), (wiped.Exit, wiped.Error));
        Assert.Equal(["enrolment.json", "monitor.lock"], Entries);
        Assert.Equal(0, (await WipeAsync()).Exit);
    }

    [Fact]
    public async Task A_flagged_screening_that_a_kill_kept_from_the_outbox_stops_a_wipe_until_it_is_sent()
    {
        var run = await _bench.ReplayAsync(_bench.Record(Bench.Fibrillation), "--profile", "clinic");
        var record = _bench.Stored(run.Ids.Single());
        await WipeAsync("--discard-waiting");
        var files = new ScreeningFiles(_bench.State);
        files.Write(1, record);
        files.Write(1, new Screened
        {
            Id = record.Id,
            Person = new("P-1", 71, Sex.Female),
            At = record.RecordedAt,
            Outcome = Outcome.Flagged,
            Advice = [],
            Findings = [],
            Replies = [],
        });

        var refused = await WipeAsync();

        Assert.Equal(1, refused.Exit);
        Assert.Contains("1 record waits", refused.Error);
        await using var clinic = await _bench.StartClinicAsync();
        var sent = await _bench.OutboxAsync("send", "--server", $"{clinic.Address}", "--json");
        Assert.Equal((0, record.Id), (sent.Exit, Assert.Single(sent.Ids)));
        Assert.Equal(0, (await WipeAsync()).Exit);
    }

    [Fact]
    public async Task A_wipe_is_refused_beside_a_running_monitor_even_when_told_to_discard()
    {
        using var monitor = StateFolder.Claim(_bench.State);
        Plant("ring/block");

        var run = await WipeAsync("--discard-waiting");

        Assert.Equal(1, run.Exit);
        Assert.Contains("monitor is using", run.Error);
        Assert.Contains("ring", Entries);
    }

    [Fact]
    public async Task What_waits_goes_only_when_that_is_asked_for_and_a_users_own_files_never_do()
    {
        await _bench.ReplayAsync(_bench.Record(Bench.Fibrillation), "--profile", "clinic");
        Plant("ringtone.wav", "thesis/draft.txt");

        var run = await WipeAsync("--discard-waiting");

        Assert.Equal(0, run.Exit);
        Assert.Contains("ringtone.wav, thesis", run.Error);
        Assert.Equal(["monitor.lock", "ringtone.wav", "thesis"], Entries);
    }

    [Fact]
    public async Task A_folder_in_which_no_monitor_has_run_is_left_alone()
    {
        Plant("page/index.html");

        Assert.Contains("Nothing to wipe", (await WipeAsync()).Output);
        Assert.Equal(["page"], Entries);
    }

    private Task<Printed> WipeAsync(params string[] more) => Bench.RunAsync(["wipe", "--state", _bench.State, .. more]);

    private void Plant(params string[] names)
    {
        foreach (var path in names.Select(name => Path.Combine(_bench.State, name)))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, "data");
        }
    }
}
