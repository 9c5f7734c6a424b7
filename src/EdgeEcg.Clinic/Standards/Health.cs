using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Notifying;
using EdgeEcg.Clinic.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace EdgeEcg.Clinic.Standards;

/// <param name="Status">The worst of its checks.</param>
internal sealed record HealthAnswer(HealthStatus Status, IReadOnlyList<HealthItem> Checks);

internal sealed record HealthItem(string Name, HealthStatus Status, string? Detail);

/// <summary>Whether a replica lives, whether it is ready, and what its administrator should look at.</summary>
internal static class Health
{
    public const string Route = "/api/v1/health";

    private const string Ready = "database";
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(15);

    public static void AddTo(IServiceCollection services, ClinicOptions options)
    {
        var checks = services.AddHealthChecks();
        Add(Ready, HealthStatus.Unhealthy, async (scope, stop) =>
        {
            await scope.GetRequiredService<ClinicDb>().Records.IgnoreQueryFilters().AnyAsync(stop);
            return null;
        });
        Add("jobs", HealthStatus.Degraded, JobsAsync);
        Add("notifications", HealthStatus.Degraded, NotificationsAsync);
        if (options.S3 is not null)
        {
            Add("bucket", HealthStatus.Degraded, async (scope, stop) =>
            {
                await scope.GetRequiredService<Bucket>().CheckAsync(stop);
                return null;
            });
        }

        void Add(string name, HealthStatus failure, Func<IServiceProvider, CancellationToken, Task<string?>> find) =>
            checks.Add(new(name, scope => new Check(stop => find(scope, stop)), failure, null, Patience));
    }

    public static void MapHealth(this IEndpointRouteBuilder routes)
    {
        routes.MapHealthChecks("/healthz", new() { Predicate = check => check.Name == Ready }).AllowAnonymous();
        routes.MapHealthChecks("/healthz/live", new() { Predicate = _ => false }).AllowAnonymous();
        routes.MapGet(Route, ReportAsync).RequireAuthorization(Policies.Administrator)
            .WithMetadata(new ShowsNoDataAttribute());
    }

    private static async Task<IResult> ReportAsync(HealthCheckService health, CancellationToken cancellation)
    {
        var report = await health.CheckHealthAsync(cancellation);
        var checks = report.Entries.Select(one => new HealthItem(one.Key, one.Value.Status, one.Value.Description));
        return Results.Json(new HealthAnswer(report.Status, [.. checks]), RecordSummary.Json);
    }

    private static async Task<string?> JobsAsync(IServiceProvider scope, CancellationToken stop)
    {
        var jobs = scope.GetRequiredService<ClinicDb>().Jobs;
        var since = scope.GetRequiredService<TimeProvider>().UtcNow() - LongestWait;
        var givenUp = await jobs.CountAsync(job => job.DueAt == null, stop);
        var late = await jobs.CountAsync(job => job.DueAt < since && job.AddedAt < since, stop);
        return givenUp + late == 0 ? null
            : $"Jobs given up: {givenUp}. Jobs waiting for over {LongestWait.TotalMinutes} minutes: {late}.";
    }

    private static async Task<string?> NotificationsAsync(IServiceProvider scope, CancellationToken stop)
    {
        var db = scope.GetRequiredService<ClinicDb>();
        var deaf = await db.Sites.CountAsync(site => !db.Set<Recipient>().Any(one => one.SiteId == site.Id), stop);
        var failing = await db.Set<Recipient>().CountAsync(one => one.Fault != null, stop);
        return deaf + failing == 0 ? null
            : $"Sites that notify nobody: {deaf}. Recipients whose last message failed: {failing}.";
    }

    /// <param name="find">Gives what is wrong, or null.</param>
    private sealed class Check(Func<CancellationToken, Task<string?>> find) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            try
            {
                return await find(cancellationToken) is { } fault
                    ? new(context.Registration.FailureStatus, fault)
                    : HealthCheckResult.Healthy();
            }
            catch (Exception fault) when (Outage.CauseOf(fault) is { } cause)
            {
                // Without its stack, since a balancer asks every few seconds.
                return new(context.Registration.FailureStatus, cause.Message);
            }
        }
    }
}
