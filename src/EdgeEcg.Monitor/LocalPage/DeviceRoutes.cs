using System.Globalization;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Screening;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>The device's state, and the two things that a wearer can tell it.</summary>
internal sealed class DeviceRoutes
{
    private static readonly TimeSpan DoubleTap = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan SymptomShown = TimeSpan.FromMinutes(10);

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly Pairings _pairings;
    private readonly ScreeningRoutes? _screening;
    private readonly LiveTrace _trace;
    private (long At, string? Note, bool Kept)? _symptom;
    private UrgentAlert? _urgent;
    private UrgentAlert? _ofWearerBefore;
    private long? _seenAt;

    public DeviceRoutes(Switchboard board, Pairings pairings, ScreeningRoutes? screening)
    {
        (_board, _pairings, _screening, _trace) = (board, pairings, screening, new LiveTrace(board));
        board.RecordKept += OnKept;
        _urgent = board.Condition.Urgent;
        board.Changed += NoteUrgent;
        board.WearEnded += ForgetWearer;
    }

    public IEnumerable<Route> All =>
    [
        Route.Get("/api/state", request => Results.Json(View(request), PageJson.Default.PageView)),
        Route.Post("/api/seen", Seen),
        .. _screening is null ? [Route.Post("/api/symptom", Symptom)] : Array.Empty<Route>(),
    ];

    private static string IdOf(UrgentAlert alert) => $"{alert.Kind}-{alert.RaisedAt.UtcTicks}";

    private PageView View(HttpRequest request)
    {
        var (now, settings) = (_board.Condition, _board.Settings);
        var from = long.TryParse(request.Query["from"], CultureInfo.InvariantCulture, out var at) ? at : (long?)null;
        return new PageView
        {
            Trace = _trace.Read(from, request.Query["lead"]),
            Simulated = Take.IsSimulated(_board),
            Placement = settings.Patient.Placement,
            Implant = settings.Implant,
            HeartRateBpm = now.HeartRateBpm is { } bpm && double.IsFinite(bpm) ? bpm : null,
            Unreadable = now.UnreadableSeconds > 0,
            BatteryPercent = now.BatteryPercent,
            Charging = now.Charging,
            Link = now.Link,
            Waiting = now.Waiting,
            WaitingUrgent = now.WaitingUrgent,
            Faults = [.. now.Faults.OrderBy(one => one.Key).Select(one => new DeviceFault(one.Key, one.Value))],
            Messages = [.. now.Messages.Where(message => _screening is null || message.RecordId is null)],
            Urgent = now.Urgent is { } alert ? new(IdOf(alert), Seen: false) : SeenLately(),
            Symptom = LastSymptom(),
            Pairing = settings.Page.IsOnNetwork && !request.IsHttps ? new(_pairings.Code, _pairings.Count) : null,
            Desk = _screening?.Desk.State,
            RegisterVersion = _screening?.Register.Version,
        };
    }

    private void NoteUrgent()
    {
        lock (_lock)
        {
            var now = _board.Condition.Urgent;
            var wasSeen = now is null && _urgent is not null && _urgent != _ofWearerBefore;
            (_seenAt, _urgent) = (wasSeen ? _board.Time.GetTimestamp() : _seenAt, now);
        }
    }

    private UrgentView? SeenLately()
    {
        lock (_lock)
        {
            return _screening is null && _seenAt is { } at && _board.Time.GetElapsedTime(at) < UrgentAlert.Lingers
                ? new("", Seen: true)
                : null;
        }
    }

    private SymptomView? LastSymptom()
    {
        lock (_lock)
        {
            return _symptom is var (at, note, kept) && _board.Time.GetElapsedTime(at) is var ago && ago < SymptomShown
                ? new((int)ago.TotalSeconds, kept, note)
                : null;
        }
    }

    private IResult Seen(PageCommand command)
    {
        if (_board.Condition.Urgent is { } alert && IdOf(alert) == command.Id)
        {
            _board.Update(now => now.Urgent == alert ? now with { Urgent = null } : now);
        }

        return Results.NoContent();
    }

    private IResult Symptom(PageCommand command)
    {
        var note = string.IsNullOrWhiteSpace(command.Note) ? null : command.Note.Trim();
        if (note?.Length > FlaggedRecordLimits.LongestSymptom)
        {
            return Route.Refused("long-note");
        }

        lock (_lock)
        {
            if (_symptom is not { } last || last.Note != note || _board.Time.GetElapsedTime(last.At) >= DoubleTap)
            {
                _symptom = (_board.Time.GetTimestamp(), note, false);
                _board.Post(new Order.Symptom(note));
            }
        }

        return Results.NoContent();
    }

    private void ForgetWearer()
    {
        lock (_lock)
        {
            (_symptom, _seenAt, _ofWearerBefore) = (null, null, _urgent);
        }
    }

    private void OnKept(FlaggedRecord record)
    {
        lock (_lock)
        {
            if (record.Kind == Kinds.Symptom && _symptom is var (at, note, _))
            {
                _symptom = (at, note, true);
            }
        }
    }
}
