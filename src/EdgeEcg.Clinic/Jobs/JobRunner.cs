using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Jobs;

/// <summary>Works off the queue, each kind of job on its own, so that a slow kind holds up no other.</summary>
internal sealed partial class JobRunner(
    IServiceScopeFactory scopes, IChangeSignal changes, TimeProvider clock, ILogger<JobRunner> log) : Chore
{
    private const int MostAttempts = 8;
    private static readonly TimeSpan Lease = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(5);

    protected override async Task RunAsync(CancellationToken stop)
    {
        await using var scope = scopes.CreateAsyncScope();
        var kinds = scope.ServiceProvider.GetServices<IJobHandler>().Select(handler => handler.Kind);
        await Task.WhenAll(kinds.Select(kind => WorkAsync(kind, stop)));
    }

    private async Task WorkAsync(string kind, CancellationToken stop)
    {
        using var listener = changes.Listen(Topics.Jobs, null);
        while (true)
        {
            try
            {
                if (await RunNextAsync(kind, stop))
                {
                    continue;
                }
            }
            catch (Exception fault) when (!stop.IsCancellationRequested)
            {
                LogFailed(log, kind, fault.GetBaseException().Message);
            }

            await listener.WaitAsync(Poll, stop);
        }
    }

    /// <summary>False when none is due.</summary>
    private async Task<bool> RunNextAsync(string kind, CancellationToken stop)
    {
        await using var scope = scopes.CreateAsyncScope();
        var (jobs, now) = (scope.ServiceProvider.GetRequiredService<ClinicDb>().Jobs, clock.UtcNow());
        var due = jobs.AsNoTracking().Where(job => job.Kind == kind && job.DueAt <= now).OrderBy(job => job.DueAt);
        if (await due.FirstOrDefaultAsync(stop) is not { } next)
        {
            return false;
        }

        // Of the replicas that found it, the one whose update takes effect has it.
        var (row, attempt) = (jobs.Where(job => job.Id == next.Id), next.Attempts + 1);
        var taken = await row.Where(job => job.Attempts == next.Attempts).ExecuteUpdateAsync(
            set => set.SetProperty(job => job.Attempts, attempt).SetProperty(job => job.DueAt, now + Lease), stop);
        if (taken == 0)
        {
            return true;
        }

        try
        {
            await scope.ServiceProvider.GetServices<IJobHandler>().Single(handler => handler.Kind == kind)
                .RunAsync(next.Payload, stop);
        }
        catch (Exception fault) when (!stop.IsCancellationRequested)
        {
            DateTime? retry = attempt < MostAttempts ? clock.UtcNow().AddSeconds(Math.Pow(4, attempt)) : null;
            var cause = Names.Tidied(fault.GetBaseException().Message);
            await row.ExecuteUpdateAsync(
                set => set.SetProperty(job => job.DueAt, retry).SetProperty(job => job.LastFault, cause), stop);
            throw;
        }

        await row.ExecuteDeleteAsync(stop);
        return true;
    }

    [LoggerMessage(LogLevel.Warning, "A job of the kind {Kind} failed. {Cause}")]
    private static partial void LogFailed(ILogger log, string kind, string cause);
}
