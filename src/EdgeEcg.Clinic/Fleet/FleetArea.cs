using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Records;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>The services and routes of devices, patients and alerts.</summary>
internal static class FleetArea
{
    /// <summary>What works with or without a server.</summary>
    public static void AddFleetState(this IServiceCollection services) => services
        .AddScoped<DeviceRegister>().AddScoped<WearRegister>().AddScoped<PatientRegister>()
        .AddScoped<RecordArchive>().AddScoped<Replies>().AddScoped<AlertDesk>().AddScoped<StretchOrders>()
        .AddScoped<PatientFile>();

    public static void AddFleet(this IServiceCollection services)
    {
        services.AddSingleton<RecordWriter>().AddScoped<RecordIntake>();
        services.AddScoped<StatusDesk>().AddScoped<IJobHandler, WearRegister>();
        services.AddSingleton<DeviceWatch>().AddHostedService(all => all.GetRequiredService<DeviceWatch>());
        services.AddSingleton(new NavLink(20, "Alerts", "/alerts", Policies.Staff))
            .AddSingleton(new NavLink(30, "Patients", "/patients", Policies.Staff))
            .AddSingleton(new NavLink(40, "Devices", "/devices", Policies.Staff));
    }

    public static void MapFleet(this IEndpointRouteBuilder routes)
    {
        routes.MapRecordsApi();
        routes.MapFleetApi();
        routes.MapLiveStream();
    }
}
