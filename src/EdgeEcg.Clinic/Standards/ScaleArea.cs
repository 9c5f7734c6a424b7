using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Backups;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Notifying;
using EdgeEcg.Clinic.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Standards;

/// <summary>What replicas share (database, waveforms, jobs and keys), and how other systems reach the clinic.</summary>
internal static class ScaleArea
{
    /// <summary>What works with or without a server.</summary>
    public static void AddScaleState(this IServiceCollection services, ClinicDatabase database, ClinicOptions options)
    {
        database.AddTo(services);
        services.AddSingleton(database).AddScoped<JobQueue>().AddScoped<Backup>().AddScoped<Restore>();
        if (options.S3 is { } s3)
        {
            services.AddSingleton(s3).AddSingleton<Bucket>();
            services.AddScoped<DatabaseWaveformStore>().AddScoped<IWaveformStore, S3WaveformStore>();
        }
        else
        {
            services.AddScoped<IWaveformStore, DatabaseWaveformStore>();
        }
    }

    public static void AddScale(this IServiceCollection services, ClinicOptions options)
    {
        services.AddDataProtection().SetApplicationName("EdgeEcg.Clinic").PersistKeysToDbContext<ClinicDb>();
        services.AddExceptionHandler<Outage>().AddExceptionHandler<LostWaveformAnswer>().AddHostedService<JobRunner>();
        services.AddSingleton<MailSender>().AddSingleton<WebhookSender>().AddScoped<Courier>()
            .AddScoped<RecipientRegister>().AddScoped<IJobHandler, NoticeJob>()
            .AddSingleton<Escalator>().AddHostedService(all => all.GetRequiredService<Escalator>())
            .AddSingleton(new NavLink(85, "Notifications", "/notifications", Policies.Administrator));
        services.AddScoped<FhirResources>();
        Health.AddTo(services, options);
        ClinicMetrics.AddTo(services, options.Metrics);
        ApiDocument.AddTo(services);
    }

    public static void MapScale(this WebApplication app)
    {
        app.MapHealth();
        app.MapFhir();
        app.MapApiDocument();
    }

    /// <summary>What must be done before the first request.</summary>
    public static async Task PrepareAsync(IServiceProvider services, CancellationToken cancellation)
    {
        await using var scope = services.CreateAsyncScope();
        var kinds = scope.ServiceProvider.GetServices<IJobHandler>().Select(handler => handler.Kind).Order().ToList();
        if (services.GetRequiredService<ClinicOptions>().SkippedJobs.Except(kinds).FirstOrDefault() is { } unknown)
        {
            throw ClinicException.WrongUsage($"'{unknown}' is no kind of job. There are: {string.Join(", ", kinds)}.");
        }

        // Replicas that start together would each make a first key, and refuse each other's cookies for a day.
        await using var turn = await services.GetRequiredService<ClinicDatabase>().WaitForTurnAsync(cancellation);
        services.GetDataProtector(nameof(ScaleArea)).Protect([]);
    }
}
