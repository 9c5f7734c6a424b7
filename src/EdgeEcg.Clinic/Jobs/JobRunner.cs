using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Standards;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Jobs;

/// <summary>Works off the queue, each kind of job on its own, so that a slow kind holds up no other.</summary>
internal sealed partial class JobRunner(
    IServiceScopeFactory scopes,
    IChangeSignal changes,
    ClinicOptions options,
    ClinicMetrics metrics,
    ILogger<JobRunner> log) : Chore
{
    /// <summary>The waits between them grow from 4 s by a factor of four, to six hours in all.</summary>
    public const int MostAttempts = 8;

    private const int LongestFault = 300;
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(5);

    // Every upload signals, and an idle worker should not look for each one.
    private static readonly TimeSpan Calm = TimeSpan.FromMilliseconds(250);

    private DateTime Now => options.Clock.UtcNow();

    protected override async Task RunAsync(CancellationToken stop)
    {
        await using var scope = scopes.CreateAsyncScope();
        await Task.WhenAll(scope.ServiceProvider.GetServices<IJobHandler>()
            .Where(handler => !options.SkippedJobs.Contains(handler.Kind))
            .Select(handler => WorkAsync(handler.Kind, handler.AtOnce, handler.Lease, stop)));
    }

    private async Task WorkAsync(string kind, int atOnce, TimeSpan lease, CancellationToken stop)
    {
        using var listener = changes.Listen(Topics.Jobs, null);
        List<Task> running = [];
        try
        {
            for (var failing = false; ; running.RemoveAll(task => task.IsCompleted))
            {
                if (running.Count == atOnce)
                {
                    await Task.WhenAny(running);
                    continue;
                }

                try
                {
                    (var job, failing) = (await TakeAsync(kind, lease, stop), false);
                    if (job is not null)
                    {
                        running.Add(Task.Run(() => DoAsync(job, lease, stop), CancellationToken.None));
                        continue;
                    }
                }
                catch (Exception fault) when (!stop.IsCancellationRequested && !failing)
                {
                    failing = true;
                    LogNoQueue(log, kind, fault.GetBaseException().Message);
                }
                catch (Exception) when (!stop.IsCancellationRequested)
                {
                    // Said already.
                }

                await Task.Delay(Calm, stop);
                await listener.WaitAsync(Poll, stop);
            }
        }
        finally
        {
            await Task.WhenAll(running);
        }
    }

    /// <summary>Null when none is due.</summary>
    private async Task<Job?> TakeAsync(string kind, TimeSpan lease, CancellationToken stop)
    {
        await using var scope = scopes.CreateAsyncScope();
        var (jobs, now) = (scope.ServiceProvider.GetRequiredService<ClinicDb>().Jobs, Now);
        var due = jobs.AsNoTracking().Where(job => job.Kind == kind && job.DueAt <= now).OrderBy(job => job.DueAt);
        while (await due.FirstOrDefaultAsync(stop) is { } next)
        {
            // One that keeps killing its replica never gets to report a fault, and is given up here.
            DateTime? until = next.Attempts < MostAttempts ? Now + lease : null;

            // Of the replicas that found it, the one whose update takes effect has it.
            var taken = await Row(jobs, next).ExecuteUpdateAsync(
                set => set.SetProperty(job => job.Attempts, next.Attempts + 1).SetProperty(job => job.DueAt, until),
                stop);
            if (taken == 1 && until is not null)
            {
                next.Attempts++;
                return next;
            }
        }

        return null;
    }

    private async Task DoAsync(Job job, TimeSpan lease, CancellationToken stop)
    {
        var fault = await TryAsync(job, lease, stop);
        try
        {
            await using var scope = scopes.CreateAsyncScope();
            var row = Row(scope.ServiceProvider.GetRequiredService<ClinicDb>().Jobs, job);
            if (fault is null)
            {
                metrics.JobEnded(job.Kind, "done");
                await row.ExecuteDeleteAsync(CancellationToken.None);
            }
            else if (stop.IsCancellationRequested)
            {
                await row.ExecuteUpdateAsync(set => set.SetProperty(one => one.DueAt, Now), CancellationToken.None);
            }
            else
            {
                DateTime? retry = job.Attempts < MostAttempts ? Now.AddSeconds(Math.Pow(4, job.Attempts)) : null;
                metrics.JobEnded(job.Kind, retry is null ? "given-up" : "failed");
                LogFailed(log, job.Kind, retry is null ? "is given up" : "will be tried again", fault);
                await row.ExecuteUpdateAsync(
                    set => set.SetProperty(one => one.DueAt, retry).SetProperty(one => one.LastFault, fault), stop);
            }
        }
        catch (Exception unsaved)
        {
            // It comes round again when its lease ends.
            LogNoQueue(log, job.Kind, unsaved.GetBaseException().Message);
        }
    }

    /// <summary>What went wrong, or null.</summary>
    private async Task<string?> TryAsync(Job job, TimeSpan lease, CancellationToken stop)
    {
        using var end = CancellationTokenSource.CreateLinkedTokenSource(stop);
        end.CancelAfter(lease);
        try
        {
            await using var scope = scopes.CreateAsyncScope();
            await scope.ServiceProvider.GetServices<IJobHandler>().Single(handler => handler.Kind == job.Kind)
                .RunAsync(job.Payload, end.Token);
            return null;
        }
        catch (Exception fault)
        {
            return Names.Tidied(fault.GetBaseException().Message, LongestFault);
        }
    }

    /// <summary>The job's row, unless another replica has taken it since.</summary>
    private static IQueryable<Job> Row(IQueryable<Job> jobs, Job job) =>
        jobs.Where(one => one.Id == job.Id && one.Attempts == job.Attempts);

    [LoggerMessage(LogLevel.Warning, "A job of the kind {Kind} failed, and {Fate}. {Cause}")]
    private static partial void LogFailed(ILogger log, string kind, string fate, string cause);

    [LoggerMessage(LogLevel.Warning, "The queue of {Kind} jobs cannot be used. {Cause}")]
    private static partial void LogNoQueue(ILogger log, string kind, string cause);
}
