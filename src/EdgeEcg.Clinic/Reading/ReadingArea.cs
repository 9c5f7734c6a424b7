using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Reading;

/// <summary>The services and routes of reading: the worklist, the record, signing and reports.</summary>
internal static class ReadingArea
{
    /// <summary>What works with or without a server.</summary>
    public static IServiceCollection AddReadingState(this IServiceCollection services) => services;

    public static void AddReading(this IServiceCollection services) =>
        services.AddSingleton(new NavLink(10, "Worklist", "/", Policies.Clinical));

    public static IEndpointRouteBuilder MapReading(this IEndpointRouteBuilder routes) => routes;
}
