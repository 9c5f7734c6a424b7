using System.Diagnostics.Metrics;
using System.Text.Json;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace EdgeEcg.Clinic.Standards;

/// <summary>
/// The clinic's instruments. No tag names a patient, device or site. A gauge asks the database, and so is the same on
/// every replica; it does that only when someone collects it.
/// </summary>
internal sealed class ClinicMetrics
{
    public const string MeterName = "EdgeEcg.Clinic";

    private readonly IServiceScopeFactory _scopes;
    private readonly Counter<long> _jobs;
    private readonly Counter<long> _notices;

    public ClinicMetrics(IMeterFactory meters, IServiceScopeFactory scopes, TimeProvider clock)
    {
        var meter = meters.Create(MeterName);
        _scopes = scopes;
        _jobs = meter.CreateCounter<long>("edge_ecg.jobs.ended", "{job}", "Tries of jobs, by kind and outcome.");
        _notices = meter.CreateCounter<long>("edge_ecg.notices", "{notice}", "Tries, by channel and outcome.");
        Gauge("records.waiting", "{record}", "Records that are not signed yet.", db => Enum.GetValues<Urgency>().Select(
            urgency => Of(db.Records.Count(r => r.SignedAt == null && r.Urgency == urgency), "urgency", urgency)));
        Gauge("alerts.waiting", "{alert}", "Alerts that nobody has acknowledged.", db => Enum.GetValues<AlertKind>()
            .Select(kind => Of(db.Alerts.Count(alert => alert.NotifyAt != null && alert.Kind == kind), "kind", kind)));
        Gauge("alerts.urgent.age", "s", "How long the oldest urgent alert has waited.", db =>
        [
            new((long)(clock.UtcNow() - db.Alerts.Where(a => a.NotifyAt != null && a.Kind == AlertKind.UrgentRecord)
                .Min(alert => (DateTime?)alert.RaisedAt)).GetValueOrDefault().TotalSeconds),
        ]);
        Gauge("jobs.queued", "{job}", "Jobs in the queue.", db =>
        [
            Of(db.Jobs.Count(job => job.DueAt != null), "state", "waiting"),
            Of(db.Jobs.Count(job => job.DueAt == null), "state", "given-up"),
        ]);

        void Gauge(string name, string unit, string about, Func<ClinicDb, IEnumerable<Measurement<long>>> ask) =>
            meter.CreateObservableGauge($"edge_ecg.{name}", () => Ask(ask), unit, about);
    }

    /// <summary>Without settings no exporter exists, and nothing is sent.</summary>
    public static void AddTo(IServiceCollection services, MetricsSettings? settings)
    {
        services.AddMetrics().AddSingleton<ClinicMetrics>();
        if (settings is null)
        {
            return;
        }

        services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("edge-ecg-clinic"))
            .WithMetrics(metrics => metrics
                .AddMeter(MeterName, "Microsoft.AspNetCore.Hosting", "Microsoft.AspNetCore.RateLimiting")
                .AddMeter("Npgsql", "System.Runtime")
                .AddOtlpExporter((exporter, reader) =>
                {
                    (exporter.Endpoint, exporter.Headers) = (settings.Url, settings.Headers);
                    exporter.Protocol = OtlpExportProtocol.HttpProtobuf;
                    reader.PeriodicExportingMetricReaderOptions.ExportIntervalMilliseconds =
                        (int)settings.Interval.TotalMilliseconds;
                }));
    }

    public void JobEnded(string kind, string outcome) => _jobs.Add(1, new("kind", kind), new("outcome", outcome));

    public void Notified(string channel, string outcome) =>
        _notices.Add(1, new("channel", channel), new("outcome", outcome));

    private static Measurement<long> Of(long value, string tag, object word) =>
        new(value, KeyValuePair.Create<string, object?>(tag, JsonNamingPolicy.KebabCaseLower.ConvertName($"{word}")));

    private List<Measurement<long>> Ask(Func<ClinicDb, IEnumerable<Measurement<long>>> ask)
    {
        try
        {
            using var scope = _scopes.CreateScope();
            return [.. ask(scope.ServiceProvider.GetRequiredService<ClinicDb>())];
        }
        catch (Exception fault) when (fault is ObjectDisposedException || Outage.CauseOf(fault) is not null)
        {
            // No figure is better than a nought.
            return [];
        }
    }
}
