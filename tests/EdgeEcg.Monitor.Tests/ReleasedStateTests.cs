using System.Security.Cryptography;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.TestMachine;

namespace EdgeEcg.Monitor.Tests;

/// <summary>
/// A state folder that version 0.1 wrote, of a synthetic patient. Devices hold such folders when they are upgraded, so
/// never write it anew: give the new version a way to read it.
/// </summary>
public sealed class ReleasedStateTests : IDisposable
{
    private const string PhonesCookie = "499D516CBD2021E8D0DA5066ABE475BFF769DA4B27747104F6DB95369EF4086C";

    private readonly TempFolder _state = new();
    private readonly Listener _heard = new();
    private readonly TestMachine _machine = new();
    private readonly Switchboard _board;

    public ReleasedStateTests()
    {
        var released = Repository.Find("tests/Fixtures/0.1/device");
        foreach (var path in Directory.GetFiles(released, "*", SearchOption.AllDirectories))
        {
            StateFolder.WritePrivate(_state[Path.GetRelativePath(released, path)], File.ReadAllBytes(path));
        }

        _machine.Reboot(TimeSpan.FromHours(1));
        _board = new(new() { State = _state.Path }, Montage.TwelveLead, TimeProvider.System, _heard.Warn);
    }

    public void Dispose() => _state.Dispose();

    [Fact]
    public async Task Its_records_and_accounts_reach_the_clinic_in_order_and_rightly_dated()
    {
        await using var clinic = await MockClinic.StartAsync();
        clinic.Now = () => _machine.TrueNow;
        clinic.OnStatus = (_, reply) => reply with { WearId = "wear-1" };

        await using var run = await TestOffice.StartAsync(_state.Path, _machine, clinic);
        await run.FinishAsync();

        Assert.Empty(run.Heard.Warnings);
        var records = clinic.Uploads.Select(upload => FlaggedRecordCodec.Decode(upload.Body)).ToList();
        Assert.Equal(
            [(Urgency.Urgent, 50), (Urgency.Routine, 20_000), (Urgency.Routine, 50)],
            records.Select(record => (record.Urgency, record.Waveform.Frames.Length)));

        // It was stored as of 1970, before its boot learnt the time.
        Assert.Equal((Truth, false), (records[0].RecordedAt, records[0].TimeUnsure));
        var status = clinic.Statuses.First(one => one.Episodes.Count > 0);
        Assert.Equal(("af", 3), (Assert.Single(status.Episodes).Kind, status.NotKept));
        Assert.Equal(90, Assert.Single(status.Summaries).Seconds);
        Assert.Equal([new("request-1", 2, "A part is missing.")], status.Answers);
    }

    [Fact]
    public void Its_refusal_limits_and_messages_are_remembered()
    {
        using var store = Open();

        var wear = Monitor.Sending.WearKeeper.Stored(store);

        Assert.Equal(("wear-1", 35), (wear.WearId, wear.Limits["brady_bpm"]));
        Assert.Equal([new("m1", Truth, "Please call us. 请来电。")], wear.Messages);
        Assert.Equal([null, null, "HTTP 413: too large"], store.Outbox.Waiting().Select(entry => entry.Refusal));
    }

    [Fact]
    public void Its_ring_gives_every_sample_and_its_date()
    {
        using var store = Open();

        var block = Assert.Single(store.Ring.Blocks);

        var (montage, frames) = store.Ring.Read(block)!.Value;
        Assert.Equal((Montage.TwelveLead, 2000), (montage, frames.Length));
        Assert.Equal((Truth, false), store.Clock.Correct(block.Start, block.Dating));
        Assert.Equal(156359, frames.Sum(frame => Math.Abs(frame[Lead.II])));
        Assert.Equal("5825c8776e939386", Digest(frames));
    }

    [Fact]
    public void Its_baseline_is_taken_up()
    {
        _ = BaselineFile.For(_board);

        var baseline = Assert.IsType<Order.Resume>(_board.TakeOrder()).Baseline;
        Assert.NotEmpty(baseline.WorstSent);
        var beat = baseline.Beats[UsualBeat.Narrow];
        Assert.Equal(12, beat.Leads.Count(lead => lead.Value.QrsMicrovolts.Known > 0));
        Assert.NotNull(beat.QtcLessQrsMs.Known);
    }

    [Fact]
    public void Its_screening_has_its_person_ecg_and_reply_and_is_still_sent()
    {
        using var register = new Register(_board);

        var entry = Assert.Single(register.Latest("", 9));

        Assert.Equal((new Person("P-1", 71, Sex.Female), Outcome.Flagged), (entry.Person, entry.Outcome));
        Assert.Contains(new("164889003", "atrial fibrillation"), entry.Findings);
        Assert.Equal("Refer.", Assert.Single(entry.Replies).Text);
        Assert.Equal("67d87ac9f394c520", Digest(register.Ecg(entry.Id)!.Waveform.Frames));
        Assert.Equal(entry.Id, register.TakeUnsent()?.Id);
    }

    [Fact]
    public void It_is_still_enrolled_and_its_phone_still_paired()
    {
        using var pairings = new Pairings(_board);

        var enrolment = Enrolment.Read(_state.Path, _heard.Warn)!;

        Assert.Equal(("https://clinic.example", "not-a-real-token"), ($"{enrolment.Server}", enrolment.Token.Secret));
        Assert.True(pairings.Knows(PhonesCookie));
    }

    [Fact]
    public void A_wipe_knows_all_of_it()
    {
        Assert.Empty(Wiper.Erase(_state.Path));
        Assert.Equal([_state[Enrolment.FileName]], Directory.GetFileSystemEntries(_state.Path));
    }

    private static string Digest(IEnumerable<Frame> frames) => Convert.ToHexStringLower(SHA256.HashData(
        [.. frames.SelectMany(frame => Enumerable.Range(0, Frame.Channels).SelectMany(
            channel => BitConverter.GetBytes((int)frame[channel])))]))[..16];

    private DeviceStore Open() => new(_state.Path, _machine.Machine, _heard.Warn, isHeld: true);
}
