using System.Collections.Concurrent;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Monitor.Tests;

/// <summary>From the switchboard to a clinic on loopback, on a board whose clock starts in 1970.</summary>
public abstract class BackOfficeBench : IAsyncLifetime
{
    private protected static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private protected TempFolder State { get; } = new();

    private protected TestMachine Machine { get; } = new();

    private protected ConcurrentDictionary<string, Upload> Stored { get; } = [];

    private protected Func<bool> CutsTheAnswer { get; set; } = () => false;

    private protected MockClinic Clinic { get; private set; } = null!;

    private protected IEnumerable<EpisodeAccount> Episodes => Clinic.Statuses.SelectMany(status => status.Episodes);

    public async ValueTask InitializeAsync()
    {
        Clinic = await MockClinic.StartAsync((upload, context) =>
            Stored.GetOrAdd(upload.Id, upload).Sha256 != upload.Sha256 ? MockClinic.Reply(context, 409)
            : CutsTheAnswer() ? Task.Run(context.Abort)
            : MockClinic.Acknowledge(upload, context));
        Clinic.Now = () => Machine.TrueNow;
    }

    public async ValueTask DisposeAsync()
    {
        await Clinic.DisposeAsync();
        State.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected (DateTimeOffset, bool) DateOf(string id)
    {
        var record = FlaggedRecordCodec.Decode(Stored[id].Body);
        return (record.RecordedAt, record.TimeUnsure);
    }
}
