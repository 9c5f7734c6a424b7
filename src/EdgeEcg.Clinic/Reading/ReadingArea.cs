using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Records;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Reading;

/// <summary>The services and routes of reading: the worklist, the record, signing and reports.</summary>
internal static class ReadingArea
{
    /// <summary>What works with or without a server.</summary>
    public static IServiceCollection AddReadingState(this IServiceCollection services) => services
        .AddSingleton<IIntakeStep, WaitingFinding.Intake>()
        .AddSingleton<IIntakeStep, SecondOpinionJob.Intake>()
        .AddScoped<Worklist>()
        .AddScoped<Studies>();

    public static void AddReading(this IServiceCollection services) => services
        .AddScoped<ClaimDesk>()
        .AddScoped<SigningDesk>()
        .AddScoped<TrainingExport>()
        .AddScoped<IJobHandler, SecondOpinionJob>()
        .AddSingleton(new NavLink(10, "Worklist", "/", Policies.Clinical))
        .AddSingleton(new NavLink(60, "Agreement", "/agreement", Policies.Oversight));

    public static void MapReading(this IEndpointRouteBuilder routes) => routes.MapReports();
}
