using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Standards;

/// <summary>The services and routes that replicas share: database, waveforms, jobs, keys and health.</summary>
internal static class ScaleArea
{
    /// <summary>What works with or without a server.</summary>
    public static void AddScaleState(this IServiceCollection services, StateFolder folder)
    {
        services.AddDbContext<ClinicDb>(db => db.UseSqlite(folder.ConnectionString).AddInterceptors(SecureDelete.Instance));
        services.AddScoped<IWaveformStore, DatabaseWaveformStore>().AddScoped<JobQueue>();
        services.AddSingleton<IChangeSignal, LocalChangeSignal>();
    }

    public static void AddScale(this IServiceCollection services, StateFolder folder)
    {
        services.AddDataProtection()
            .SetApplicationName("EdgeEcg.Clinic")
            .PersistKeysToFileSystem(new DirectoryInfo(folder.KeysPath));
        services.AddHealthChecks().AddCheck<DatabaseHealth>("database");
        services.AddHostedService<JobRunner>();
    }

    public static void MapScale(this WebApplication app) => app.MapHealthChecks("/healthz").AllowAnonymous();
}
