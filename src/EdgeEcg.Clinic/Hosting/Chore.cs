using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Clinic.Hosting;

/// <summary>Work that each replica does in the background. Being stopped is no fault, even in a failed start.</summary>
internal abstract class Chore : BackgroundService
{
    protected abstract Task RunAsync(CancellationToken stop);

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            await RunAsync(stoppingToken);
        }
        catch (Exception) when (stoppingToken.IsCancellationRequested)
        {
            // What was cut short is still in the database, for the next start or another replica.
        }
    }
}
