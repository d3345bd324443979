name: environments
description: Dev, staging and prod from one program
runtime: nodejs
