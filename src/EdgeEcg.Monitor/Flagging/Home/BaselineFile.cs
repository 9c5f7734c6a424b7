using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;
using EdgeEcg.Formats;
using EdgeEcg.Monitor.Settings;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Keeps the wearer's <see cref="Baseline"/> over restarts, writing off the analysis thread.</summary>
internal sealed class BaselineFile : IHostedService
{
    public const string Name = "baseline.json";

    private const int Version = 1;
    private const string FaultCode = "baseline-not-saved";

    private readonly Switchboard _board;
    private readonly string _path;
    private readonly string _wearer;
    private readonly ConcurrentDictionary<string, bool> _unkept = [];
    private readonly Channel<bool> _changes = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private volatile Baseline? _latest;
    private Baseline _saved = Baseline.Empty;
    private Task _writing = Task.CompletedTask;

    private BaselineFile(Switchboard board)
    {
        var patient = board.Settings.Patient;
        (_board, _path) = (board, Path.Combine(board.Settings.State, Name));
        _wearer = $"{patient.AgeYears} {Words.Of(patient.Sex)} {Words.Of(patient.Placement)} "
            + $"{board.Montage.Named.Bits} {board.Montage.Unnamed.Bits}";
        board.RecordMade += record => _unkept[record.Id] = true;
        board.RecordKept += record =>
        {
            _unkept.TryRemove(record.Id, out _);
            _changes.Writer.TryWrite(true);
        };
        board.BaselineChanged += baseline =>
        {
            _latest = baseline;
            _changes.Writer.TryWrite(true);
        };
        Resume();
    }

    /// <summary>Replays that name no state folder are of all sorts of people, so each of them starts afresh.</summary>
    public static IEnumerable<IHostedService> For(Switchboard board) =>
        board.Settings.Profile == Profile.Home && board.Settings.State != MonitorSettings.DefaultState("replay")
            ? [new BaselineFile(board)]
            : [];

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _writing = Task.Run(WriteAsync, CancellationToken.None);
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        _changes.Writer.TryComplete();
        return _writing.WaitAsync(cancellationToken);
    }

    private void Resume()
    {
        try
        {
            var stored = JsonSerializer.Deserialize(File.ReadAllBytes(_path), BaselineJson.Default.StoredBaseline);
            if (stored is not { Version: Version } || stored.Baseline.Beats.Values.Any(
                beat => beat is null || beat.Leads.Values.Any(lead => lead is null)))
            {
                throw new JsonException("It is of another version, or damaged.");
            }

            if (stored.Baseline.Day is { } unfinished)
            {
                _board.Tell(unfinished);
            }

            if (stored.Wearer != _wearer)
            {
                _board.Warn("The age, sex, leads or placement have changed, so the baseline is learnt anew.");
                return;
            }

            _saved = stored.Baseline with { Day = null };
            _board.Post(new Order.Resume(_saved));
            _board.Warn("Going on from the stored baseline. For another patient, run `edge-ecg wipe` first.");
        }
        catch (FileNotFoundException)
        {
        }
        catch (Exception fault) when (fault is JsonException || Recordings.IsFileFault(fault))
        {
            _board.Warn($"{Name} cannot be read, so the baseline is learnt anew and findings may be sent again.");
        }
    }

    private async Task WriteAsync()
    {
        Baseline? written = null;
        await foreach (var _ in _changes.Reader.ReadAllAsync())
        {
            // A finding counts as sent only once its record is on disk. Otherwise a restart would hold it back for
            // good.
            var latest = _latest;
            var safe = latest is null || _unkept.IsEmpty ? latest : latest with
            {
                WorstSent = _saved.WorstSent.RemoveRange(_saved.WorstSent.Keys.Except(latest.WorstSent.Keys)),
                FirstWindows = Math.Min(_saved.FirstWindows, latest.FirstWindows),
                Beats = latest.Beats.IsEmpty ? latest.Beats : _saved.Beats,
            };
            if (safe is not null && !ReferenceEquals(safe, written) && TryWrite(safe))
            {
                (_saved, written) = (safe, safe);
            }
        }
    }

    private bool TryWrite(Baseline baseline)
    {
        try
        {
            var stored = new StoredBaseline(Version, _wearer, baseline);
            AtomicFile.Write(
                _path, file =>
                    JsonSerializer.Serialize(file, stored, BaselineJson.Default.StoredBaseline), ownerOnly: true);
            _board.SetFault(FaultCode, null);
            return true;
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            _board.SetFault(
                FaultCode, $"The baseline cannot be saved, so a restart may send findings again: {fault.Message}");
            return false;
        }
    }
}

/// <param name="Wearer">What the device knows of who wears it and how. Another's baseline is not taken up.</param>
internal sealed record StoredBaseline(int Version, string Wearer, Baseline Baseline);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(StoredBaseline))]
internal sealed partial class BaselineJson : JsonSerializerContext;
