using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Standards;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Hosting;

/// <summary>Puts the web application together. It reads nothing from the current directory.</summary>
internal static class ClinicApp
{
    // Enough for any form. The upload route has its own limit.
    private const int LargestBodyBytes = 64 * 1024;

    public static WebApplication Build(
        ClinicOptions options, ClinicDatabase database, string[] urls, IConfiguration certificate)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(ClinicApp).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
        });
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().UseUrls(urls).ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = LargestBodyBytes;

            // Kestrel's own floor, after only 5 s, would cut an upload at each hiccup of a mobile network.
            kestrel.Limits.MinRequestBodyDataRate = new(bytesPerSecond: 100, TimeSpan.FromSeconds(30));
            kestrel.Configure(certificate);
        });
        AddLog(builder.Logging, options);
        AddServices(builder.Services, database, options);

        var app = builder.Build();

        // Believed only from loopback, where a proxy that ends TLS would be, and from the operator's own proxies.
        var forwarded = new ForwardedHeadersOptions
        {
            ForwardedHeaders = ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedFor,
        };
        options.Proxies.ToList().ForEach(forwarded.KnownIPNetworks.Add);
        app.UseForwardedHeaders(forwarded);
        app.Use(SecurityHeaders.Add);
        app.UseHsts();
        app.UseWhen(http => http.Request.IsApi(), api => api.UseExceptionHandler().UseStatusCodePages());
        app.UseWhen(http => !http.Request.IsApi(), pages => pages
            .UseExceptionHandler("/problem/500")
            .UseStatusCodePagesWithReExecute("/problem/{0}"));
        app.UseRouting();
        app.UseAuthentication();
        app.UseRateLimiter();
        app.Use(AuditNet.Catch);
        app.UseAuthorization();
        app.MapAssets();
        app.MapFleet();
        app.MapReading();
        app.MapScale();
        app.MapRazorPages();
        return app;
    }

    /// <summary>What works on the state, with or without a server.</summary>
    public static IServiceCollection AddState(
        this IServiceCollection services, ClinicDatabase database, ClinicOptions options)
    {
        services.AddSingleton(options.Clock);
        services.AddScaleState(database, options);
        services.AddRegisters();
        services.AddFleetState();
        services.AddReadingState();
        return services;
    }

    private static void AddServices(IServiceCollection services, ClinicDatabase database, ClinicOptions options)
    {
        services.AddSingleton<IHostLifetime, OwnedLifetime>();
        services.AddSingleton(options).AddState(database, options);
        services.AddAccessRules();
        options.RateLimits.AddTo(services);
        services.AddFleet();
        services.AddReading();
        services.AddScale(options);
        services.AddAntiforgery(antiforgery =>
        {
            antiforgery.Cookie.Name = "edge-ecg-form";
            antiforgery.Cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
        });
        services.AddProblemDetails();
        services.AddRazorPages().AddMvcOptions(mvc => mvc.Filters.Add(new RequiresAttribute.Filter()));
    }

    private static void AddLog(ILoggingBuilder logging, ClinicOptions options)
    {
        if (options.Log is { } log)
        {
            // A failure to start or to store reaches the operator once, as an exception.
            logging.AddProvider(new LineLog(log, options.Clock))
                .SetMinimumLevel(LogLevel.Warning)
                .AddFilter("EdgeEcg", LogLevel.Information)
                .AddFilter(typeof(DeviceAuthentication).FullName, LogLevel.Warning)
                .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical)
                .AddFilter("Microsoft.EntityFrameworkCore", LogLevel.Critical)
                .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.Error)
                .AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.Critical)
                .AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error);
        }
    }

    /// <summary>Leaves Ctrl-C to whoever started the clinic, which may be one part of a larger process.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
